//! The tests that kiln-cache sets every backend.

use kiln_vulkan::cache::suite;

use super::support::*;

fn run(t: &Test, disabled: &[Capability]) -> TestResult {
    let cache = open(disabled, defaults())?;
    for (name, case) in suite::cases() {
        println!("{name}");
        case(cache.as_ref(), &t.dir().join(name));
    }
    Ok(())
}

#[gpu_test]
fn it_passes_with_all_that_the_device_has(t: &Test) -> TestResult {
    run(t, &[])
}

#[gpu_test]
fn it_passes_with_whole_compiles(t: &Test) -> TestResult {
    run(t, SHORTCUTS)
}

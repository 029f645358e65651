//! What every backend must pass.

use super::canvas::*;

#[gpu_test]
fn the_backend_suite_passes(t: &Test) -> TestResult {
    let cache = open()?;
    for (name, case) in cache::suite::cases() {
        println!("{name}");
        case(&cache, &t.dir().join(name));
    }
    Ok(())
}

//! Running a list of checks to its end, so that one failure hides no other.

use anyhow::ensure;
use clap::ValueEnum;

/// Runs the checks that were asked for, or all of them if none was.
pub(crate) fn run_checks<C: ValueEnum + Copy + PartialEq>(
    asked: &[C],
    mut run: impl FnMut(C) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let mut failures = String::new();
    for &check in C::value_variants().iter().filter(|c| asked.is_empty() || asked.contains(c)) {
        let value = check.to_possible_value().expect("no check is hidden from the command line");
        eprintln!("== {}", value.get_name());
        if let Err(error) = run(check) {
            failures += &format!("\n  {}: {error:#}", value.get_name());
        }
    }
    ensure!(failures.is_empty(), "these checks failed:{failures}");
    Ok(())
}

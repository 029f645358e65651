//! Adds up the results of many test programs.

use std::collections::BTreeMap;
use std::fmt;

#[derive(Clone, Copy)]
pub(super) enum Outcome {
    Passed,
    Failed,
    /// It read back results from a driver that computes none.
    NotChecked,
}

#[derive(Default)]
pub(super) struct Tally {
    passed: usize,
    skipped: usize,
    not_checked: usize,
    failures: Vec<String>,
    /// Whether each test ran anywhere, of those that ran or lacked a capability.
    has_run: BTreeMap<String, bool>,
}

impl Tally {
    /// Counts the tests in the output of `suite` on `driver`.
    pub(super) fn add_suite(&mut self, suite: &str, driver: &str, output: &str, succeeded: bool) {
        let failures_before = self.failures.len();
        let results =
            output.lines().filter_map(|line| line.strip_prefix("test ")?.split_once(" ... "));
        for (name, result) in results {
            let name = format!("{suite} {}", name.trim_end());
            if result == "ignored (not checked)" {
                self.add(name, Outcome::NotChecked);
            } else if let Some(reason) = result.strip_prefix("ignored") {
                self.skipped += 1;
                if reason.starts_with(" (needs ") {
                    self.has_run.entry(name).or_insert(false);
                }
            } else {
                let outcome = if result == "ok" { Outcome::Passed } else { Outcome::Failed };
                self.add(format!("{name} on {driver}"), outcome);
                self.has_run.insert(name, true);
            }
        }
        if !succeeded && self.failures.len() == failures_before {
            self.failures.push(format!("{suite} on {driver}"));
        }
    }

    pub(super) fn add(&mut self, name: String, outcome: Outcome) {
        match outcome {
            Outcome::Passed => self.passed += 1,
            Outcome::Failed => self.failures.push(name),
            Outcome::NotChecked => self.not_checked += 1,
        }
    }

    /// Fails each test whose capabilities no driver had.
    pub(super) fn require_every_test_to_have_run(&mut self) {
        let idle = self.has_run.iter().filter(|(_, has_run)| !**has_run);
        self.failures.extend(idle.map(|(name, _)| format!("{name} ran on no driver")));
    }

    pub(super) fn is_success(&self) -> bool {
        self.failures.is_empty() && self.passed + self.not_checked > 0
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.failures.iter().try_for_each(|failure| writeln!(f, "FAILED: {failure}"))?;
        if self.not_checked > 0 {
            writeln!(f, "{} not checked: RADV with no GPU computes no results", self.not_checked)?;
        }
        write!(
            f,
            "{} passed, {} failed, {} skipped",
            self.passed,
            self.failures.len(),
            self.skipped
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_test_that_needs_a_capability_must_run_somewhere() {
        let mut tally = Tally::default();
        let first =
            "test a  ... ok\ntest bb ... ignored (needs ycbcr)\ntest c ... ignored (no Xvfb)";
        tally.add_suite("gpu", "one", first, true);
        tally.add_suite("gpu", "two", "test a ... ignored (needs eds3)\ntest result: ok.", true);
        assert!(tally.is_success());
        tally.require_every_test_to_have_run();
        assert_eq!(
            tally.to_string(),
            "FAILED: gpu bb ran on no driver\n1 passed, 1 failed, 3 skipped"
        );
    }

    #[test]
    fn a_test_that_was_not_checked_has_neither_passed_nor_run() {
        let mut tally = Tally::default();
        tally.add_suite("gpu", "one", "test a ... ignored (needs ycbcr)", true);
        tally.add_suite("gpu", "radv", "test a ... ignored (not checked)", true);
        tally.require_every_test_to_have_run();
        let report = tally.to_string();
        assert!(report.starts_with("FAILED: gpu a ran on no driver\n1 not checked"), "{report}");
        assert!(report.ends_with("\n0 passed, 1 failed, 1 skipped"), "{report}");
    }

    #[test]
    fn a_failure_and_a_crash_each_count_once() {
        let mut tally = Tally::default();
        assert!(!tally.is_success(), "running nothing is no success");
        tally.add_suite("lib", "one", "test a ... FAILED", false);
        tally.add_suite("doc", "one", "test a ... ok", false);
        let expected = "FAILED: lib a on one\nFAILED: doc on one\n1 passed, 2 failed, 0 skipped";
        assert_eq!(tally.to_string(), expected);
    }
}

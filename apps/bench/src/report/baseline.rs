//! Holds Kiln's counts of instructions to those of an earlier run.

use anyhow::{Result, ensure};

use super::results::{Mode, Results};
use super::table::FRAME_ROWS;
use crate::library::Library::{Ash, Kiln};

const MOST_GROWTH: f64 = 1.1;

/// Compares multiples of ash's count, which a new compiler or C library moves less than counts.
pub fn check_instructions(results: &Results, baseline: &Results) -> Result<()> {
    let (mut compared, mut risen) = (0, String::new());
    for row in FRAME_ROWS {
        let case = row.split('/').next().unwrap_or(row);
        let multiple = |results: &Results| {
            let count = |row, library| {
                results.value(&format!("{row}/instructions"), library, Mode::Overhead)
            };
            Some(count(row, Kiln)? / count(case, Ash)?)
        };
        let Some((now, before)) = multiple(results).zip(multiple(baseline)) else { continue };
        compared += 1;
        if now > MOST_GROWTH * before {
            risen += &format!("\n  {row}: {now:.2} times ash's, up from {before:.2}");
        }
    }
    ensure!(
        compared > 0,
        "this run and the baseline share no count of Kiln's and ash's instructions"
    );
    ensure!(risen.is_empty(), "Kiln runs more instructions than in the baseline:{risen}");
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn counts(kiln: f64, ash: f64) -> Results {
        let mut results = Results::new(String::new());
        results.add("graph/afresh/instructions", Kiln, Mode::Overhead, kiln, "");
        results.add("graph/instructions", Ash, Mode::Overhead, ash, "");
        results
    }

    #[test]
    fn a_rise_of_over_a_tenth_fails() {
        let baseline = counts(100.0, 20.0);
        assert!(check_instructions(&counts(109.0, 20.0), &baseline).is_ok());
        assert!(check_instructions(&counts(200.0, 40.0), &baseline).is_ok());
        assert!(check_instructions(&counts(111.0, 20.0), &baseline).is_err());
        assert!(check_instructions(&Results::new(String::new()), &baseline).is_err());
    }
}

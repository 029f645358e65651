//! What is legal and probably not meant: a warning by default, and an error on request.

use std::fmt::{self, Display};

use ahash::AHashSet;

use crate::shader::lock::{Mutex, Rank};

/// Names that are made afresh in every frame must not fill the log, or memory.
const MAX_WARNINGS: usize = 1024;

/// Something that has no effect, or not the one that its author is likely to want.
#[derive(Clone, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[error("`{object}`: {problem}")]
#[non_exhaustive]
pub struct Mistake {
    /// The pipeline or program.
    pub object: String,
    /// What is wrong, and the likely fix.
    pub problem: String,
}

impl Mistake {
    /// A `problem` with `object`.
    pub fn new(object: impl Display, problem: impl Display) -> Self {
        Self { object: object.to_string(), problem: problem.to_string() }
    }
}

/// Decides what becomes of each [`Mistake`].
pub struct Mistakes {
    are_denied: bool,
    warned: Mutex<AHashSet<Mistake>>,
}

impl Mistakes {
    /// Makes every mistake an error if `are_denied`, and otherwise a warning.
    pub fn new(are_denied: bool) -> Self {
        Self { are_denied, warned: Mutex::new(Rank::Mistakes, AHashSet::new()) }
    }

    /// Returns `mistake` if mistakes are denied. Otherwise it logs a warning, once.
    #[cold]
    pub fn report(&self, mistake: Mistake) -> Result<(), Mistake> {
        if self.are_denied {
            return Err(mistake);
        }
        let mut warned = self.warned.lock();
        let is_new = warned.len() < MAX_WARNINGS && warned.insert(mistake.clone());
        drop(warned);
        if is_new {
            tracing::warn!("{mistake}");
        }
        Ok(())
    }
}

impl fmt::Debug for Mistakes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mistakes").field("are_denied", &self.are_denied).finish_non_exhaustive()
    }
}

/// The candidate that the fewest edits turn `name` into, whatever its case. Empty names are none.
pub fn nearest_name<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let name = name.to_lowercase();
    let named = candidates.into_iter().filter(|candidate| !candidate.is_empty());
    named.min_by_key(|candidate| strsim::osa_distance(&name, &candidate.to_lowercase()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nearest_name_forgives_case_swaps_and_omissions() {
        let names = ["", "TAPS", "SHADOW_TAPS", "GAIN"];
        let found = ["taps", "GIAN", "SHADOWTAPS", ""].map(|name| nearest_name(name, names));
        assert_eq!(found, ["TAPS", "GAIN", "SHADOW_TAPS", "TAPS"].map(Some));
        assert_eq!(nearest_name("TAPS", [""]), None);
    }
}

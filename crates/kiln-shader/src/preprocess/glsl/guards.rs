//! Knowing when a GLSL file's include guard is certain to empty it.
//!
//! glslang would skip such a file by itself. But headers that include each other would first have
//! been expanded once for every path between them, which is exponentially often.

use std::collections::{HashMap, HashSet};

use crate::{
    preprocess::tokens::{directive, first_word},
    source::FileName,
};

/// The guards that have been defined on the way to the current line.
#[derive(Default)]
pub(super) struct Guards {
    /// Each with the number of conditions that were open around it.
    defined: Vec<(usize, String)>,
    open_conditions: usize,
    /// Names that the shader defines or undefines itself, so that nothing is certain about them.
    uncertain: HashSet<String>,
    /// The first file that was seen with each guard.
    owners: HashMap<String, FileName>,
}

impl Guards {
    /// Records that a file with this guard starts here. `false` if it will be empty.
    pub(super) fn admit(&mut self, guard: &str) -> bool {
        if self.defined.iter().any(|(_, name)| name == guard) {
            return false;
        }
        self.defined.push((self.open_conditions, guard.to_owned()));
        true
    }

    /// Whether a file with this guard is empty only if it has been included before.
    pub(super) fn is_reliable(&self, guard: &str) -> bool {
        !self.uncertain.contains(guard)
    }

    /// Whether `guard` is reliable as the guard of `file`. One that two files share is not.
    pub(super) fn claim(&mut self, guard: &str, file: &FileName) -> bool {
        self.is_reliable(guard) && self.owners.entry(guard.into()).or_insert(file.clone()) == file
    }

    /// Follows a directive that is not part of a reliable guard.
    pub(super) fn follow(&mut self, keyword: &str, argument: &str) {
        if matches!(keyword, "elif" | "else" | "endif") {
            self.defined.retain(|(depth, _)| *depth < self.open_conditions);
        }
        match keyword {
            "if" | "ifdef" | "ifndef" => self.open_conditions += 1,
            "endif" => self.open_conditions = self.open_conditions.saturating_sub(1),
            "define" | "undef" => {
                let name = first_word(argument).0;
                self.defined.retain(|(_, guard)| guard != name);
                self.uncertain.insert(name.to_owned());
            }
            _ => {}
        }
    }
}

/// `#ifndef NAME`, `#define NAME` and `#endif` around the whole of a file.
pub(super) struct Guard {
    pub(super) name: String,
    /// The numbers of those three lines.
    pub(super) lines: [u32; 3],
}

impl Guard {
    /// The guard of the file that has these lines, each with its number.
    pub(super) fn of(lines: impl Iterator<Item = (impl AsRef<str>, u32)>) -> Option<Self> {
        let mut lines = lines.filter(|(line, _)| !line.as_ref().is_empty());
        let ((first, test), (second, definition)) = (lines.next()?, lines.next()?);
        let ("ifndef", name) = directive(first.as_ref())? else { return None };
        let ("define", defined) = directive(second.as_ref())? else { return None };
        let mut depth = 1;
        let (_, end) = lines.find(|(line, _)| {
            match directive(line.as_ref()).map(|(keyword, _)| keyword) {
                Some("if" | "ifdef" | "ifndef") => depth += 1,
                Some("endif") => depth -= 1,
                // Ends the search early, with the `#endif` still to come.
                Some("elif" | "else") if depth == 1 => depth = 0,
                _ => {}
            }
            depth == 0
        })?;
        let is_whole = first_word(defined).0 == name && lines.next().is_none();
        is_whole.then(|| Self { name: name.to_owned(), lines: [test, definition, end] })
    }
}

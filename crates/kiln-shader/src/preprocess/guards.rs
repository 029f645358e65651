//! Knowing when a GLSL file's include guard is certain to empty it.
//!
//! glslang would skip such a file by itself. But headers that include each other would first have
//! been expanded once for every path between them, which is exponentially often.

use std::collections::HashSet;

use super::{
    imports::SourceFile,
    tokens::{directive, first_word},
};

/// The guards that have been defined on the way to the current line.
#[derive(Default)]
pub(super) struct Guards {
    /// Each with the number of conditions that were open around it.
    defined: Vec<(usize, String)>,
    open_conditions: usize,
    /// Names that the shader defines or undefines itself, so that nothing is certain about them.
    meddled: HashSet<String>,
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
        !self.meddled.contains(guard)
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
                self.meddled.insert(name.to_owned());
            }
            _ => {}
        }
    }
}

/// `#ifndef NAME`, `#define NAME` and `#endif` around the whole of a file.
pub(super) struct Guard<'a> {
    pub(super) name: &'a str,
    /// The numbers of those three lines.
    pub(super) lines: [u32; 3],
}

impl<'a> Guard<'a> {
    pub(super) fn of(file: &'a SourceFile) -> Option<Self> {
        let lines = file.lines().filter(|(line, _)| !line.is_empty());
        let mut lines = lines.map(|(line, at)| (directive(line), at.line));
        let (Some(("ifndef", name)), test) = lines.next()? else { return None };
        let (Some(("define", defined)), definition) = lines.next()? else { return None };
        let mut depth = 1;
        let (_, end) = lines.find(|(directive, _)| {
            match directive.map(|(keyword, _)| keyword) {
                Some("if" | "ifdef" | "ifndef") => depth += 1,
                Some("endif") => depth -= 1,
                // Ends the search early, with the `#endif` still to come.
                Some("elif" | "else") if depth == 1 => depth = 0,
                _ => {}
            }
            depth == 0
        })?;
        let is_whole = first_word(defined).0 == name && lines.next().is_none();
        is_whole.then_some(Self { name, lines: [test, definition, end] })
    }
}

//! The names of a frame's passes and resources.

use std::fmt::{Display, Write};
use std::ops::Index;

use super::scratch::Scratch;

#[derive(Debug, Default)]
pub(crate) struct Names {
    pub passes: NameList,
    pub resources: NameList,
}

/// Many names in one string, so that naming things allocates nothing once it has grown.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct NameList {
    text: String,
    ends: Vec<usize>,
}

impl NameList {
    pub(crate) fn reset(&mut self) {
        self.text.reset();
        self.ends.reset();
    }

    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(crate) fn push(&mut self, name: impl Display) {
        // A `Display` that fails leaves a shorter name, which harms nothing.
        let _ = write!(self.text, "{name}");
        self.ends.push(self.text.len());
    }
}

impl Index<usize> for NameList {
    type Output = str;

    fn index(&self, index: usize) -> &str {
        let start = index.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.text[start..self.ends[index]]
    }
}

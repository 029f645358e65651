//! The names of a frame's passes and resources.

use std::fmt::{Display, Write};
use std::ops::Range;

/// All names in one string, so that naming things allocates nothing once it has grown.
#[derive(Debug, Default)]
pub(crate) struct Names {
    text: String,
    passes: Vec<Range<usize>>,
    resources: Vec<Range<usize>>,
}

impl Names {
    pub(crate) fn clear(&mut self) {
        self.text.clear();
        self.passes.clear();
        self.resources.clear();
    }

    /// Names pass number `pass`, replacing the name of one that was begun and never finished.
    pub(crate) fn set_pass(&mut self, pass: usize, name: impl Display) {
        let span = self.append(name);
        self.passes.truncate(pass);
        self.passes.push(span);
    }

    pub(crate) fn push_resource(&mut self, name: impl Display) {
        let span = self.append(name);
        self.resources.push(span);
    }

    pub(crate) fn pass(&self, pass: usize) -> &str {
        &self.text[self.passes[pass].clone()]
    }

    pub(crate) fn resource(&self, resource: usize) -> &str {
        &self.text[self.resources[resource].clone()]
    }

    fn append(&mut self, name: impl Display) -> Range<usize> {
        let start = self.text.len();
        // A `Display` that fails leaves a shorter name, which harms nothing.
        let _ = write!(self.text, "{name}");
        start..self.text.len()
    }
}

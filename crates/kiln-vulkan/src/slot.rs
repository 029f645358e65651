//! Where a resource is bound.

use std::fmt;

/// The place of one resource in a program's bindings.
///
/// A bare `u32` is that binding in group 0. [`Program::slot`](crate::Program::slot) finds one by
/// name; keep the result to skip the search at each draw.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Slot {
    pub(crate) group: u32,
    pub(crate) binding: u32,
    pub(crate) element: u32,
}

impl Slot {
    /// `binding` in `group`.
    pub const fn new(group: u32, binding: u32) -> Self {
        Self { group, binding, element: 0 }
    }

    /// Uniform buffer `index` in the conventional numbering: bindings 0 to 15 of group 0.
    pub const fn uniform(index: u32) -> Self {
        Self::new(0, index)
    }

    /// Combined texture `index` in the conventional numbering: binding `16 + index` of group 0.
    pub const fn texture(index: u32) -> Self {
        Self::new(0, index.saturating_add(16))
    }

    /// One element of an array binding.
    #[must_use]
    pub const fn element(self, element: u32) -> Self {
        Self { element, ..self }
    }

    /// The group.
    pub const fn group(self) -> u32 {
        self.group
    }

    /// The binding number within the group.
    pub const fn binding(self) -> u32 {
        self.binding
    }
}

impl From<u32> for Slot {
    fn from(binding: u32) -> Self {
        Self::new(0, binding)
    }
}

impl fmt::Display for Slot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "group {} binding {}", self.group, self.binding)?;
        if self.element > 0 {
            write!(f, "[{}]", self.element)?;
        }
        Ok(())
    }
}

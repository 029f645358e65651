//! Where a resource is bound.

use std::fmt;

/// The place of one resource in a program's bindings.
///
/// A bare `u32` is that binding in group 0. `Program::slot` finds one by
/// name; keep the result to skip the search at each draw.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Slot {
    group: u32,
    binding: u32,
    element: u32,
}

impl Slot {
    /// Stands for a binding that a shader declares and does not use. Binding to it does nothing.
    pub const UNUSED: Self = Self::new(u32::MAX, u32::MAX);

    /// Whether it is [`UNUSED`](Self::UNUSED), or an element of that.
    #[inline]
    pub const fn is_unused(self) -> bool {
        self.group == Self::UNUSED.group && self.binding == Self::UNUSED.binding
    }

    /// `binding` in `group`.
    #[inline]
    pub const fn new(group: u32, binding: u32) -> Self {
        Self { group, binding, element: 0 }
    }

    /// Uniform buffer `index` in the conventional numbering: bindings 0 to 15 of group 0.
    #[inline]
    pub const fn uniform(index: u32) -> Self {
        Self::new(0, index)
    }

    /// Combined texture `index` in the conventional numbering: binding `16 + index` of group 0.
    #[inline]
    pub const fn texture(index: u32) -> Self {
        Self::new(0, index.saturating_add(16))
    }

    /// One element of an array binding.
    #[must_use]
    #[inline]
    pub const fn element(self, element: u32) -> Self {
        Self { element, ..self }
    }

    /// The group.
    #[inline]
    pub const fn group(self) -> u32 {
        self.group
    }

    /// The binding number within the group.
    #[inline]
    pub const fn binding(self) -> u32 {
        self.binding
    }

    /// The element of an array binding, which is zero for any other.
    #[inline]
    pub const fn element_index(self) -> u32 {
        self.element
    }
}

impl From<u32> for Slot {
    #[inline]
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

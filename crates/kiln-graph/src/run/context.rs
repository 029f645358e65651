//! What every thread knows of a frame that is being recorded.

use kiln_vulkan::{ClearColor, TRANSPARENT};

use crate::declare::{Declaration, FrameNumber, NamedPass, Names};
use crate::objects::{Indexes, ObjectIndex, TableSlots};
use crate::plan::Plan;

pub(crate) struct FrameContext<'a> {
    pub declaration: &'a Declaration,
    pub names: &'a Names,
    pub plan: &'a Plan,
    pub frame: FrameNumber,
    /// One for each use.
    pub clears: &'a [ClearValue],
    pub indexes: Indexes<'a>,
    pub imports: &'a ObjectIndex,
    pub slots: &'a TableSlots,
    pub has_labels: bool,
}

impl<'a> FrameContext<'a> {
    #[inline]
    pub(super) fn named(&self, index: usize) -> NamedPass<'a> {
        NamedPass { declaration: self.declaration, names: self.names, index }
    }
}

/// What a use clears its attachment to. Only the field for its kind counts.
#[derive(Clone, Copy)]
pub(crate) struct ClearValue {
    pub color: ClearColor,
    pub depth: f32,
    pub stencil: u8,
}

/// What [`attach`](crate::PassBuilder::attach) clears to.
impl Default for ClearValue {
    #[inline]
    fn default() -> Self {
        Self { color: TRANSPARENT.into(), depth: 1.0, stencil: 0 }
    }
}

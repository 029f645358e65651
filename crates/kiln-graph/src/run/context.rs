//! What every thread knows of a frame that is being recorded.

use crate::declare::{ClearValue, Declaration, FrameNumber, NamedPass, Names};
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
    /// Whether an earlier frame had the same plan and transients.
    pub is_repeated: bool,
}

impl<'a> FrameContext<'a> {
    #[inline]
    pub(super) fn named(&self, index: usize) -> NamedPass<'a> {
        NamedPass { declaration: self.declaration, names: self.names, index }
    }
}

//! What the planner knows about a pass.

use std::ops::Range;

#[derive(Debug, PartialEq)]
pub(crate) struct DeclaredPass {
    pub kind: PassKind,
    /// Whether it runs even if nothing reads what it writes.
    pub is_kept: bool,
    /// Whether it draws to every layer of its attachments at once.
    pub is_multiview: bool,
    /// Whether it may interrupt rendering, and so must store its attachments.
    pub may_suspend: bool,
    /// Its entries among the declaration's uses.
    pub uses: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PassKind {
    Draw,
    Dispatch,
    Copy,
    Raw,
}

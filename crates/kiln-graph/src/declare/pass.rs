//! What the planner knows about a pass.

use std::ops::Range;

use kiln_vulkan::desc::Samples;
use kiln_vulkan::{QueueKind, ResolveMode};

#[derive(Debug, Default, PartialEq)]
pub(crate) struct DeclaredPass {
    pub kind: PassKind,
    /// Always the main queue on a device that has no other.
    pub queue: QueueKind,
    /// Whether it runs even if nothing reads what it writes.
    pub is_kept: bool,
    /// Whether it draws to every layer of its attachments at once.
    pub is_multiview: bool,
    /// Whether it may interrupt rendering, and so must store its attachments.
    pub may_suspend: bool,
    /// How it resolves depth, and stencil.
    pub resolve_modes: [Option<ResolveMode>; 2],
    /// What it draws to, if that is no attachment.
    pub area: Option<Area>,
    /// Its entries among the declaration's uses.
    pub uses: Range<usize>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum PassKind {
    #[default]
    Draw,
    Dispatch,
    Copy,
    Raw,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Area {
    pub size: [u32; 2],
    pub layers: u32,
    pub samples: Samples,
}

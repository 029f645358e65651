//! What a command list knows of a buffer, or of one mip of one layer.

use super::usage::{ResourceUse, UseOrigin};
use crate::access::{Access, AccessState, Barrier};

/// When the wanted uses take place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Timing {
    /// In the next command, outside any rendering scope or at the start of one.
    Now,
    /// In the next draw of the open scope, where there can be no barrier.
    InScope,
    /// In some later command, which then needs no barrier of its own.
    Later,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct SubresourceState {
    pub(super) access: AccessState,
    /// The use that the last barrier prepared for.
    prepared: Option<Access>,
    /// Whether `prepared` was announced and has not happened yet.
    is_announced: bool,
    pub(super) wanted: Option<WantedUse>,
    /// Whether it was written, if it has been used other than as an attachment or from a table.
    pub(super) touch: Option<bool>,
}

/// All that the next command does to it.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct WantedUse {
    pub(super) access: Access,
    discards: bool,
    pub(super) is_attached: bool,
    /// Whether it writes, if it is a direct use.
    pub(super) touch: Option<bool>,
}

impl WantedUse {
    #[inline]
    pub(super) fn new(used: &ResourceUse) -> Self {
        Self {
            access: used.access,
            discards: used.discards,
            is_attached: used.origin == UseOrigin::Attachment,
            touch: (used.origin == UseOrigin::Direct).then(|| used.writes()),
        }
    }

    /// Both at once, if one layout allows that.
    pub(super) fn merge(self, other: Self) -> Option<Self> {
        Some(Self {
            access: self.access.merge(other.access)?,
            discards: self.discards && other.discards,
            is_attached: self.is_attached || other.is_attached,
            touch: self.touch.max(other.touch),
        })
    }
}

impl SubresourceState {
    pub(super) fn new(access: AccessState) -> Self {
        Self { access, prepared: None, is_announced: false, wanted: None, touch: None }
    }

    /// Records a use, and returns the barrier that must come before it.
    #[inline]
    pub(super) fn step(&mut self, wanted: WantedUse, timing: Timing) -> Option<Barrier> {
        let is_prepared = match timing {
            Timing::Now => self.is_announced,
            Timing::InScope => self.is_announced || wanted.is_attached,
            // The last announcement may have been followed by commands that Kiln did not see.
            Timing::Later => false,
        };
        self.is_announced = timing == Timing::Later;
        if is_prepared && self.prepared.is_some_and(|prepared| prepared.covers(wanted.access)) {
            return None;
        }
        if wanted.discards {
            self.access.discard();
        }
        self.prepared = Some(wanted.access);
        self.access.step(wanted.access)
    }

    /// Whether a draw could not make this use without leaving its rendering scope.
    #[inline]
    pub(super) fn needs_barrier(mut self, wanted: WantedUse) -> bool {
        self.step(wanted, Timing::InScope).is_some()
    }

    /// Notes a direct use, and returns whether it is the first since touches were last taken.
    #[inline]
    pub(super) fn note_touch(&mut self, touch: Option<bool>) -> bool {
        let is_first = self.touch.is_none() && touch.is_some();
        self.touch = self.touch.max(touch);
        is_first
    }
}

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
    prepared: Access,
    /// Whether `prepared` was announced and has not happened yet.
    is_announced: bool,
    /// The tracker's round of touches in which `prepared` is not one, or 0.
    pub(super) excused_in: u32,
    deferral: Deferral,
    pub(super) wanted: Option<WantedUse>,
    /// Whether it was written, if it has been used other than as an attachment or from a table.
    pub(super) touch: Option<bool>,
}

/// In a [part](super::part), who makes the barriers.
#[derive(Clone, Copy, PartialEq)]
enum Deferral {
    /// This list. In a part, nothing has used the subresource yet.
    None,
    /// The list before the part, which has at most read it, in one layout.
    Deferred,
    /// The part, which has written it or changed its layout.
    Changed,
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
    #[inline(always)]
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
    #[inline]
    pub(super) fn new(access: AccessState) -> Self {
        Self {
            access,
            // It covers no use.
            prepared: AccessState::UNUSED.pending(),
            is_announced: false,
            excused_in: 0,
            deferral: Deferral::None,
            wanted: None,
            touch: None,
        }
    }

    /// Whether the last barrier was made for this very use.
    #[inline(always)]
    fn is_prepared_for(&self, wanted: &WantedUse, timing: Timing) -> bool {
        let is_fresh = match timing {
            Timing::Now => self.is_announced,
            Timing::InScope => self.is_announced || wanted.is_attached,
            // The last announcement may have been followed by commands that Kiln did not see.
            Timing::Later => false,
        };
        is_fresh && self.prepared.covers(wanted.access)
    }

    /// Records that the use which was announced has happened.
    #[inline(always)]
    pub(super) fn note_announced_use(&mut self) {
        self.is_announced = false;
    }

    /// Records a use that needs nothing more than the last barrier gave, if this is one.
    #[inline(always)]
    pub(super) fn try_prepared(&mut self, wanted: &WantedUse, timing: Timing) -> bool {
        let is_prepared = self.is_prepared_for(wanted, timing);
        self.is_announced &= !is_prepared;
        is_prepared
    }

    /// Records a use, and returns the barrier that must come before it.
    #[inline(always)]
    pub(super) fn step(&mut self, wanted: WantedUse, timing: Timing) -> Option<Barrier> {
        if self.try_prepared(&wanted, timing) {
            return None;
        }
        (self.prepared, self.is_announced) = (wanted.access, timing == Timing::Later);
        self.excused_in = 0;
        if self.deferral == Deferral::Deferred {
            if wanted.access.writes() || wanted.access.layout != self.access.pending().layout {
                self.deferral = Deferral::Changed;
            }
        } else if wanted.discards {
            self.access.discard();
        }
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

    /// In a part, returns whether the list before it must prepare for this use.
    pub(super) fn defer(&mut self, new: WantedUse) -> bool {
        let layout = self.access.pending().layout;
        match (self.deferral, self.wanted) {
            (Deferral::Changed, _) => false,
            (Deferral::None, _) => {
                self.access = AccessState::resting(new.access.layout);
                self.deferral = Deferral::Deferred;
                true
            }
            // It is the first command's, which has several uses of it.
            (_, Some(old)) if self.access == AccessState::resting(layout) => {
                old.merge(new).is_some()
            }
            _ if new.access.writes() || new.access.layout != layout => false,
            _ => {
                let mut with_it = self.access;
                with_it.step(new.access);
                with_it != self.access
            }
        }
    }

    /// In a part, whether it has been written or has changed its layout.
    pub(super) fn is_changed(&self) -> bool {
        self.deferral == Deferral::Changed
    }
}

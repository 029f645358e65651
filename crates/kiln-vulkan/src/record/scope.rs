//! The render-target state machine.
//!
//! ```text
//!        request           first draw          barrier, dispatch or copy
//! Idle ----------> Requested ------> Open <-------------------------------> Suspended
//!                                                     next draw
//! ```

use super::attachments::Attachments;
use crate::error::{CommandError, Result};
use crate::track::Timing;
use crate::transfer::Encoder;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Phase {
    #[default]
    Idle,
    /// Nothing is recorded yet, so the first draw's barriers can still go in front.
    Requested,
    Open,
    Suspended,
}

/// The current target, and whether Vulkan is rendering to it.
#[derive(Default)]
pub(super) struct Scope {
    pub(super) attachments: Attachments,
    phase: Phase,
    /// How often rendering has begun.
    pub(super) count: u64,
}

impl Scope {
    #[inline]
    pub(super) fn is_open(&self) -> bool {
        self.phase == Phase::Open
    }

    /// Whether it is one part of a pass that several threads record.
    fn is_part(&self) -> bool {
        !self.attachments.flags.is_empty()
    }

    pub(super) fn has_target(&self) -> bool {
        self.phase != Phase::Idle
    }

    /// Whether a command can be recorded without first [suspending](Self::suspend) for a clear.
    pub(super) fn is_settled(&self) -> bool {
        self.phase != Phase::Requested || !self.attachments.has_effect()
    }

    pub(super) fn request(&mut self, encoder: &mut Encoder, next: Attachments) -> Result<()> {
        let is_live = self.is_open() || !self.is_settled();
        if !(is_live && self.attachments.is_continued_by(&next)) {
            self.suspend(encoder)?;
            (self.attachments, self.phase) = (next, Phase::Requested);
        }
        Ok(())
    }

    /// Leaves the scope, so that anything but a draw can be recorded. A requested clear happens.
    pub(super) fn suspend(&mut self, encoder: &mut Encoder) -> Result<()> {
        if !self.is_settled() {
            let begun = self.want_attachments(encoder).and_then(|()| self.open(encoder));
            // A target that cannot begin must not fail every later command too.
            begun.inspect_err(|_| self.phase = Phase::Idle)?;
        }
        if self.is_open() {
            if self.is_part() {
                return Err(CommandError::InterruptedPart.into());
            }
            // SAFETY: the list is inside a scope.
            unsafe { encoder.device.raw().cmd_end_rendering(encoder.list.raw) };
            self.phase = Phase::Suspended;
        }
        Ok(())
    }

    /// Ends rendering, and lets the next draw begin it again even if the target discards. Only for
    /// a driver that stores every attachment anyway.
    pub(super) fn restart(&mut self, encoder: &Encoder) {
        if self.is_open() {
            // SAFETY: the list is inside a scope.
            unsafe { encoder.device.raw().cmd_end_rendering(encoder.list.raw) };
            self.phase = Phase::Requested;
        }
    }

    pub(super) fn want_attachments(&self, encoder: &mut Encoder) -> Result<()> {
        self.attachments.for_each_use(|wanted| encoder.tracker.want(wanted))
    }

    /// Commits the wanted uses, attachments among them, and leaves the scope open.
    pub(super) fn open(&mut self, encoder: &mut Encoder) -> Result<()> {
        if self.is_open() && !encoder.tracker.needs_barrier() {
            encoder.commit(Timing::InScope);
            return Ok(());
        }
        self.check_can_begin(encoder).inspect_err(|_| encoder.tracker.cancel())?;
        if self.is_open() {
            self.suspend(encoder)?;
        }
        encoder.commit(Timing::Now);
        // SAFETY: no scope is open, and the attachments' uses were just committed.
        unsafe { self.attachments.begin(&encoder.device, encoder.list.raw) };
        if !self.is_part() {
            self.attachments.keep_contents();
        }
        (self.phase, self.count) = (Phase::Open, self.count + 1);
        Ok(())
    }

    fn check_can_begin(&mut self, encoder: &mut Encoder) -> Result<(), CommandError> {
        match (self.phase, self.attachments.discarded()) {
            (Phase::Open, _) if self.is_part() => Err(CommandError::InterruptedPart),
            _ if self.is_part() => Ok(()),
            (Phase::Idle, _) => Err(CommandError::NoAttachment),
            (_, None) => Ok(()),
            (Phase::Requested, Some(_)) => {
                // Whether a pass runs must not depend on which draw is the first to use a table.
                self.attachments.stores_all =
                    encoder.tracker.tables_may_need_barrier(&encoder.device);
                Ok(())
            }
            (Phase::Open, Some(lost)) => Err(CommandError::BarrierInPass {
                resource: encoder.tracker.cause_of_barrier(),
                attachment: lost.into(),
            }),
            (Phase::Suspended, Some(lost)) => Err(CommandError::Discarded { texture: lost.into() }),
        }
    }
}

//! The render-target state machine.
//!
//! ```text
//!        request           first draw          barrier, dispatch or copy
//! Idle ----------> Requested ------> Open <-------------------------------> Suspended
//!                                                     next draw
//! ```
//!
//! Conditions and queries must begin and end within one rendering scope. A draw begins those that
//! are wanted, and ending the scope ends them, so they last through any number of scopes.

use super::attachments::Attachments;
use super::condition::Condition;
use super::counter::Counter;
use super::local_read::LocalRead;
use crate::bind::Bindings;
use crate::error::{CommandError, Result};
use crate::pipeline::DrawNeeds;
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
    /// Made when it is first needed, so that one test keeps all of it off most draws.
    pub(super) extras: Option<Box<Extras>>,
}

/// What few passes use.
#[derive(Default)]
pub(super) struct Extras {
    pub(super) condition: Option<Condition>,
    pub(super) occlusion: Counter,
    pub(super) statistics: Counter,
    pub(super) local_read: LocalRead,
    /// If the pipeline draws meshes, whether it has a task shader.
    pub(super) mesh: Option<bool>,
}

impl Extras {
    #[cold]
    fn end_scope(&mut self, encoder: &Encoder) {
        self.condition.iter_mut().for_each(|condition| condition.end(encoder));
        self.occlusion.pause(encoder);
        self.statistics.pause(encoder);
        self.local_read.invalidate();
    }
}

impl Scope {
    pub(super) fn extras(&mut self) -> &mut Extras {
        self.extras.get_or_insert_default()
    }

    #[inline]
    pub(super) fn has_extras(&self) -> bool {
        self.extras.is_some()
    }

    #[cold]
    pub(super) fn follow_pipeline(
        &mut self,
        needs: &DrawNeeds,
        bindings: &mut Bindings,
    ) -> Result<()> {
        let extras = self.extras.get_or_insert_default();
        extras.mesh = needs.is_mesh.then_some(needs.has_task);
        extras.local_read.follow_pipeline(needs, &self.attachments, bindings)
    }

    pub(super) fn replace_condition(&mut self, encoder: &Encoder, new: Option<Condition>) {
        if let Some(mut old) = std::mem::replace(&mut self.extras().condition, new) {
            old.end(encoder);
        }
    }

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
            self.attachments = next;
            self.note_request();
        }
        Ok(())
    }

    /// Requests a scope of its own on `next`.
    #[inline]
    pub(super) fn request_anew(&mut self, encoder: &mut Encoder, next: &Attachments) -> Result<()> {
        self.suspend(encoder)?;
        self.attachments.copy_from(next);
        self.note_request();
        Ok(())
    }

    #[inline]
    fn note_request(&mut self) {
        self.phase = Phase::Requested;
        if self.attachments.has_inputs {
            self.extras();
        }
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
            self.end_rendering(encoder, Phase::Suspended);
        }
        Ok(())
    }

    /// Ends rendering, and lets the next draw begin it again even if the target discards. Only for
    /// a driver that stores every attachment anyway.
    pub(super) fn restart(&mut self, encoder: &Encoder) {
        if self.is_open() {
            self.end_rendering(encoder, Phase::Requested);
        }
    }

    /// The scope is open.
    #[inline]
    fn end_rendering(&mut self, encoder: &Encoder, next: Phase) {
        if let Some(extras) = &mut self.extras {
            extras.end_scope(encoder);
        }
        // SAFETY: the list is inside a scope, in which nothing is left running.
        unsafe { encoder.device.raw().cmd_end_rendering(encoder.list.raw) };
        self.phase = next;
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

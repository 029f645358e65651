//! Everything that happens between setting state and a draw.

use super::commands::Commands;
use crate::bind::{BindPoint, OpenList, Untracked};
use crate::error::Result;
use crate::track::ResourceUse;

impl Commands {
    /// Returns whether to draw. When nothing has changed, it costs two comparisons.
    #[inline]
    pub(super) fn before_draw(&mut self) -> Result<bool> {
        if self.is_ready && self.seen_changes == self.context.changes.count() {
            return Ok(true);
        }
        self.prepare_draw(None)
    }

    /// Emits what has changed and opens the scope. Returns false if the draw is to be skipped.
    pub(super) fn prepare_draw(&mut self, arguments: Option<&ResourceUse>) -> Result<bool> {
        self.is_ready = false;
        self.split_if_due()?;
        self.follow_changes();
        let (defaults, raw, is_new) =
            (&*self.defaults, self.encoder.list.raw, self.binder.is_dirty());
        // SAFETY: this is the binder's only list, and `Recorder::render` gave it the target.
        let Some(needs) = unsafe { self.binder.flush(raw) }? else { return Ok(false) };
        let mut list =
            OpenList { defaults, raw, pin_end: self.pin_end, untracked: &mut self.untracked };
        if is_new || !self.is_pipeline_followed {
            self.is_pipeline_followed = false;
            self.scope.attachments.check_writes(needs)?;
            self.constants.complete(&list, &needs.program, needs.push_constant_size)?;
            self.bindings.follow_layout(&mut list, BindPoint::Graphics, &needs.layout);
            self.geometry.follow_pipeline(needs);
            self.is_pipeline_followed = true;
        }
        self.bindings.flush(&mut list, BindPoint::Graphics, &needs.layout)?;
        self.geometry.flush(&mut list, needs)?;
        self.viewport.flush(&list);

        if !self.untracked.is_empty() || arguments.is_some() {
            self.track_draw(arguments)?;
        }
        self.is_ready = self.untracked.is_empty() && !self.binder.is_dirty();
        Ok(true)
    }

    /// Notices buffers that have swapped their storage, and sets that have been edited.
    #[inline(always)]
    fn follow_changes(&mut self) {
        let changes = self.context.changes.count();
        if self.seen_changes != changes {
            self.seen_changes = changes;
            self.bindings.follow_changes();
            self.geometry.follow_changes(self.pin_end);
        }
    }

    #[inline(never)]
    fn track_draw(&mut self, arguments: Option<&ResourceUse>) -> Result<()> {
        let was_untracked = std::mem::replace(&mut self.untracked, Untracked::EVERYTHING);
        let direct = || self.geometry.uses().chain(arguments);
        let tracker = &mut self.encoder.tracker;
        if !was_untracked.contains(Untracked::EVERYTHING)
            && direct().all(|used| tracker.try_join_scope(used))
            && self.bindings.try_join_scope(tracker)
        {
            self.untracked = Untracked::empty();
            return Ok(());
        }
        self.scope.want_attachments(&mut self.encoder)?;
        direct().try_for_each(|used| self.encoder.tracker.want(used))?;
        let must_repeat = self.bindings.want_all(BindPoint::Graphics, &mut self.encoder.tracker)?;
        self.scope.open(&mut self.encoder)?;
        // What this draw's shaders write, the next draw must wait for.
        self.untracked.set(Untracked::EVERYTHING, must_repeat && !self.writes_may_overlap);
        Ok(())
    }
}

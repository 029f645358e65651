//! Everything that happens between setting state and a draw.

use super::commands::Commands;
use crate::bind::{BindPoint, OpenList};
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
    pub(super) fn prepare_draw(&mut self, arguments: Option<ResourceUse>) -> Result<bool> {
        self.is_ready = false;
        self.split_if_due()?;
        let (context, list) = (&self.context, self.encoder.list.raw);
        // SAFETY: this is the binder's only list, and `Recorder::render` gave it the target.
        let Some(needs) = unsafe { self.binder.flush(list) }? else { return Ok(false) };
        self.scope.attachments.check_writes(needs)?;

        let changes = context.changes.count();
        let mut sink = OpenList {
            context,
            raw: list,
            pin_end: self.pin_end,
            must_track: &mut self.must_track,
        };
        self.bindings.flush(&mut sink, BindPoint::Graphics, &needs.layout, changes)?;
        self.geometry.flush(&mut sink, needs, changes)?;
        self.constants.complete(&sink, &needs.program, needs.push_constant_size)?;
        self.viewport.flush(&sink);

        if self.must_track || arguments.is_some() {
            self.track_draw(arguments)?;
        }
        self.seen_changes = changes;
        self.is_ready = !self.must_track && !self.binder.is_dirty();
        Ok(true)
    }

    #[inline(never)]
    fn track_draw(&mut self, arguments: Option<ResourceUse>) -> Result<()> {
        self.must_track = true;
        self.scope.want_attachments(&mut self.encoder)?;
        let mut writes = false;
        let direct = self.geometry.uses().chain(&arguments);
        for wanted in direct.chain(self.bindings.uses(BindPoint::Graphics)) {
            self.encoder.tracker.want(wanted)?;
            writes |= wanted.writes();
        }
        self.scope.open(&mut self.encoder)?;
        // What this draw's shaders write, the next draw must wait for.
        self.must_track = writes;
        Ok(())
    }
}

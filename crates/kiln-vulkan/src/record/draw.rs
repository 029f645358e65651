//! Everything that happens between setting state and a draw.

use super::commands::Commands;
use super::query_pool::QueryKind;
use super::scope::Scope;
use crate::bind::{BindPoint, OpenList, Untracked};
use crate::error::{CommandError, Result};
use crate::track::ResourceUse;

/// What a draw command makes its primitives from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum DrawKind {
    Vertices,
    /// The caller has made the scope's extras, which is where the kind is checked.
    Meshes,
    /// Whatever the pipeline takes.
    Raw,
}

impl Commands {
    /// Returns whether to draw. When nothing has changed, it costs two comparisons.
    #[inline]
    pub(super) fn before_draw(&mut self) -> Result<bool> {
        if self.is_ready && self.seen_changes == self.context.changes.count() {
            return Ok(true);
        }
        self.prepare_draw(DrawKind::Vertices, &[])
    }

    /// Emits what has changed and opens the scope. Returns false if the draw is to be skipped.
    pub(super) fn prepare_draw(
        &mut self,
        kind: DrawKind,
        arguments: &[ResourceUse],
    ) -> Result<bool> {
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
            if needs.is_mesh || self.scope.has_extras() {
                self.scope.follow_pipeline(needs, &mut self.bindings)?;
            }
            self.is_pipeline_followed = true;
        }
        self.bindings.flush(&mut list, BindPoint::Graphics, &needs.layout)?;
        self.geometry.flush(&mut list, needs)?;
        self.viewport.flush(&list);

        if !self.untracked.is_empty() || !arguments.is_empty() {
            self.track_draw(arguments)?;
        }
        self.is_ready = self.untracked.is_empty() && !self.binder.is_dirty();
        if self.scope.has_extras() {
            self.begin_extras(kind)?;
        }
        Ok(true)
    }

    /// Does what few draws need, in the scope that was just opened or continued.
    #[cold]
    fn begin_extras(&mut self, kind: DrawKind) -> Result<()> {
        let is_ready = std::mem::take(&mut self.is_ready);
        let Self { scope: Scope { attachments, extras, .. }, encoder, query_pools, .. } = self;
        let Some(extras) = extras else { return Ok(()) };
        let (views, is_mesh) = (attachments.views(), extras.mesh.is_some());
        if kind != DrawKind::Raw && is_mesh != (kind == DrawKind::Meshes) {
            let program = self.binder.selected_program().map_or("", |it| it.name()).into();
            let (stage, calls) = match is_mesh {
                true => ("mesh", "`draw_mesh_tasks` or an indirect form of it"),
                false => ("vertex", "`draw`, `draw_indexed` or an indirect form of them"),
            };
            return Err(CommandError::WrongDraw { program, stage, calls }.into());
        }
        let statistics =
            if is_mesh { QueryKind::MeshStatistics } else { QueryKind::DrawStatistics };
        // SAFETY: the scope is open, and ends each of these before it ends itself.
        unsafe {
            if attachments.has_inputs {
                extras.local_read.before_draw(encoder, attachments);
            }
            extras.condition.iter_mut().try_for_each(|condition| condition.begin(encoder))?;
            extras.occlusion.run(encoder, query_pools, QueryKind::Occlusion, views)?;
            extras.statistics.run(encoder, query_pools, statistics, views)?;
        }
        // An input's slot may be rebound, and only this path sees the kind of a draw.
        self.is_pipeline_followed &= !extras.local_read.is_reading();
        self.is_ready = is_ready && !is_mesh && !extras.local_read.is_feedback();
        Ok(())
    }

    /// Notices buffers that have swapped their storage, and sets that have been edited.
    #[inline(always)]
    fn follow_changes(&mut self) {
        let changes = self.context.changes.count();
        if self.seen_changes != changes {
            self.seen_changes = changes;
            self.bindings.follow_changes();
            self.geometry.follow_changes(self.pin_end);
            if let Some(condition) = self.scope.extras.as_mut().and_then(|it| it.condition.as_mut())
                && condition.follow_changes(&self.encoder, self.pin_end)
            {
                self.untracked = Untracked::EVERYTHING;
            }
        }
    }

    #[inline(never)]
    fn track_draw(&mut self, arguments: &[ResourceUse]) -> Result<()> {
        let was_untracked = std::mem::replace(&mut self.untracked, Untracked::EVERYTHING);
        let condition = self.scope.extras.as_ref().and_then(|it| it.condition.as_ref()?.tracked());
        let direct = || self.geometry.uses().chain(arguments).chain(&condition);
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

//! Dispatches.

use super::commands::Commands;
use crate::access::Access;
use crate::bind::{BindPoint, OpenList};
use crate::error::{CommandError, ResourceError, Result};
use crate::pipeline::ComputePipeline;
use crate::resource::BufferSlice;
use crate::track::{ResourceUse, Timing};

impl Commands {
    /// Chooses the pipeline of the following dispatches. They share the bindings of draws.
    pub fn bind_compute(&mut self, pipeline: &ComputePipeline) -> Result<()> {
        // SAFETY: the list's pin is held, and the binder is reset when the list ends.
        unsafe { self.binder.select_compute(pipeline) }?;
        self.last_bound = BindPoint::Compute;
        Ok(())
    }

    /// Runs this many workgroups along x, y and z.
    pub fn dispatch(&mut self, groups @ [x, y, z]: [u32; 3]) -> Result<()> {
        let limits = self.context.device.capabilities().limits().max_compute_work_group_count;
        for (count, limit) in groups.into_iter().zip(limits) {
            CommandError::check_limit("the number of workgroups", count.into(), limit)?;
        }
        if self.prepare_dispatch(None)? {
            // SAFETY: all that the pipeline needs is bound, and the counts are within the limits.
            self.record_dispatch(|device, list| unsafe { device.cmd_dispatch(list, x, y, z) })?;
        }
        Ok(())
    }

    /// Runs as many workgroups as the first three `u32`s of `arguments` say.
    pub fn dispatch_indirect<'a>(&mut self, arguments: impl Into<BufferSlice<'a>>) -> Result<()> {
        // SAFETY: only this list is given the storage.
        let (storage, span) = unsafe { self.resolve(arguments.into()) }?;
        ResourceError::check_alignment(&storage.name, "the arguments' offset", span.offset, 4)?;
        ResourceError::check_range(&storage.name, "bytes of arguments", 0..12, span.size)?;
        if self.prepare_dispatch(
            storage.is_tracked().then(|| ResourceUse::buffer(storage, Access::INDIRECT)),
        )? {
            // SAFETY: all that the pipeline needs is bound, and the span holds the arguments.
            self.record_dispatch(|device, list| unsafe {
                device.cmd_dispatch_indirect(list, span.buffer, span.offset)
            })?;
        }
        Ok(())
    }

    /// Returns false if the dispatch is to be skipped.
    fn prepare_dispatch(&mut self, arguments: Option<ResourceUse>) -> Result<bool> {
        self.must_track_again();
        self.split_if_due()?;
        if self.seen_changes != self.context.changes.count() {
            self.bindings.follow_changes();
        }
        let (defaults, raw) = (&*self.defaults, self.encoder.list.raw);
        // SAFETY: this is the binder's only list.
        let Some(program) = unsafe { self.binder.flush_compute(raw) }? else { return Ok(false) };
        let mut list =
            OpenList { defaults, raw, pin_end: self.pin_end, untracked: &mut self.untracked };
        self.bindings.follow_layout(&mut list, BindPoint::Compute, program.layout());
        self.bindings.flush(&mut list, BindPoint::Compute, program.layout())?;
        self.constants.complete(&list, program, program.push_constant_size())?;

        self.suspend()?;
        arguments.iter().try_for_each(|used| self.encoder.tracker.want(used))?;
        self.bindings.want_all(BindPoint::Compute, &mut self.encoder.tracker)?;
        self.encoder.commit(Timing::Now);
        self.stats.dispatches += 1;
        Ok(true)
    }
}

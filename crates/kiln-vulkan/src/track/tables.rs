//! Barriers for the bindless tables, of which a shader may reach any member.
//!
//! A member that this list has not used is at rest, and so readable already. Only those that it has
//! used since the last read are looked at, so a large table costs no more than a small one.
//!
//! A shader that writes the buffer table may write any kind of buffer, tracked or not. It gets a
//! barrier over all memory on each side. A buffer whose address is known counts as a member of that
//! table, and a program that follows addresses as its user.

use std::sync::Arc;

use super::entry::Membership;
use super::subresource_state::WantedUse;
use super::table_state::{TableKind, TableUse};
use super::tracker::Tracker;
use super::usage::{ResourceUse, UseOrigin};
use crate::access::Access;
use crate::desc::ShaderStages;
use crate::device::Device;
use crate::error::Result;

impl Tracker {
    /// Adds a use of a table to the next command, after all its other uses.
    ///
    /// Returns whether a member is bound in a way that keeps the table from reading it. The next
    /// command must then want the table again.
    pub(crate) fn want_table(&mut self, used: TableUse) -> Result<bool> {
        if used.access.writes() {
            self.order(Access::ANY_BUFFER_USE, used.access);
            let writes = self.tables.wanted_writes.get_or_insert(used.access);
            *writes = writes.union(used.access);
            self.tables.writer.get_or_insert_with(|| Arc::clone(&self.tables.activity.writers));
            return Ok(false);
        }
        if self.is_on_compute_queue {
            // The other queue may be using any member, so none is touched. Buffers have no layout,
            // so one barrier still orders all that this queue has written.
            if used.kind == TableKind::Buffers {
                self.order(Access::ANY_BUFFER_USE, used.access);
            }
            return Ok(false);
        }
        let reads = &mut self.tables.reads[used.kind as usize];
        let access = reads.map_or(used.access, |reads| reads.union(used.access));
        if reads.replace(access) != Some(access) {
            self.tables.version = None;
        }
        self.follow_members();

        let mut is_contested = false;
        for index in std::mem::take(&mut self.tables.unready) {
            let entry = &self.entries[index];
            let (is_here, was_wanted) =
                (TableKind::of(entry.resource) == used.kind, entry.is_wanted);
            if is_here {
                is_contested |= entry
                    .states
                    .values()
                    .filter_map(|state| state.wanted)
                    .any(|it| !it.is_attached && it.access.merge(access).is_none());
                self.want(&self.read_through_table(index, access))?;
            }
            match is_here && !was_wanted {
                true => self.entries[index].membership = Membership::Ready,
                false => self.tables.unready.push(index),
            }
        }
        Ok(is_contested)
    }

    /// Whether a draw in the open rendering scope can make this use with nothing more to track.
    pub(crate) fn is_table_ready(&self, used: TableUse) -> bool {
        let is_here = |&index: &usize| TableKind::of(self.entries[index].resource) == used.kind;
        self.tables.reads[used.kind as usize].is_some_and(|reads| reads.covers(used.access))
            && self.tables.version == Some(used.version)
            && !self.tables.unready.iter().any(is_here)
    }

    /// Whether some draw could need a barrier for a table, in the scope that is about to begin.
    #[inline]
    pub(crate) fn tables_may_need_barrier(&mut self, device: &Device) -> bool {
        self.follow_members();
        let needs_barrier = |&index: &usize| {
            let entry = &self.entries[index];
            let read = match TableKind::of(entry.resource) {
                TableKind::Textures => Access::sampled(ShaderStages::DRAW),
                TableKind::Buffers => Access::storage_read(ShaderStages::DRAW).of_buffer(),
            };
            let read = WantedUse::new(&self.read_through_table(index, read));
            entry.states.values().any(|state| match state.wanted {
                Some(wanted)
                    if wanted.is_attached && wanted.access.merge(read.access).is_none() =>
                {
                    false
                }
                Some(_) => true,
                None => state.needs_barrier(read),
            })
        };
        device.layouts().has_writable_table() || self.tables.members.iter().any(needs_barrier)
    }

    fn read_through_table(&self, index: usize, access: Access) -> ResourceUse {
        let (resource, range) = (self.entries[index].resource, self.entries[index].shape.whole());
        ResourceUse { resource, range, access, discards: false, origin: UseOrigin::Table }
    }

    /// After any change, takes every member to be unready.
    #[inline]
    fn follow_members(&mut self) {
        let version = Some(self.tables.activity.version());
        if std::mem::replace(&mut self.tables.version, version) != version {
            self.tables.members.clear();
            self.tables.unready.clear();
            (0..self.entries.len()).for_each(|index| self.classify(index));
        }
    }
}

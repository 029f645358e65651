//! Lists that are recorded before it is known what precedes them.
//!
//! A *part* is recorded on one thread while others record what will run before it. Its tracker
//! takes each tracked subresource to be ready for whatever comes first, and notes those *first
//! uses*: all up to the part's own first write or change of layout. When the part is appended to a
//! list, that list wants them, which gives the one barrier command that goes in front of the part.
//! It then takes over the state of all that the part has changed.
//!
//! Untracked resources are at rest between any two commands, so a part treats them as any list does.

use super::subresource_state::SubresourceState;
use super::table_state::{TableKind, TableUse};
use super::tracker::Tracker;
use super::usage::{ResourceUse, TrackedResource};
use crate::access::Access;
use crate::error::Result;

impl Tracker {
    /// Makes this the tracker of a part. It has tracked nothing yet.
    pub(crate) fn begin_part(&mut self) {
        self.first_uses = Some(Vec::new());
    }

    /// The images that a part expects to find ready.
    pub(crate) fn first_images(&self) -> impl Iterator<Item = ash::vk::Image> {
        self.first_uses.iter().flatten().filter_map(|used| match used.resource {
            TrackedResource::Image(image) => Some(image.raw),
            TrackedResource::Buffer(_) => None,
        })
    }

    /// Wants all that `parts` expect to find ready. No barrier can come between them.
    pub(crate) fn want_first_uses<'a>(
        &mut self,
        parts: impl Iterator<Item = &'a mut Self>,
    ) -> Result<()> {
        let (mut table_reads, mut follows_reads) = ([None::<Access>; 2], false);
        for part in parts {
            for used in part.first_uses.take().unwrap_or_default() {
                self.want(&used)?;
                follows_reads |= !used.writes() && part.has_changed(&used);
            }
            for (all, own) in table_reads.iter_mut().zip(part.tables.reads) {
                *all = [*all, own].into_iter().flatten().reduce(Access::union);
            }
        }
        for (kind, access) in [TableKind::Textures, TableKind::Buffers].into_iter().zip(table_reads)
        {
            let Some(access) = access else { continue };
            self.want_table(TableUse { kind, access, version: self.tables.activity.version() })?;
        }
        if follows_reads {
            // The part's barrier before its write waits for its own reads, and not for earlier ones.
            self.order(Access::ALL_EXECUTION, Access::ALL_EXECUTION);
        }
        Ok(())
    }

    fn has_changed(&mut self, used: &ResourceUse) -> bool {
        let Some(index) = self.find(used.resource) else { return false };
        let mut has_changed = false;
        self.entries[index].edit(used.range, |_, state| has_changed |= state.is_changed());
        has_changed
    }

    /// Carries on from the end of `part`, whose first uses have been committed.
    pub(crate) fn follow(&mut self, part: &mut Self) {
        for theirs in part.entries.iter_mut().filter(|it| it.resource.is_tracked()) {
            let Some(index) = self.find(theirs.resource) else { continue };
            let ours = &mut self.entries[index];
            theirs.states.edit(theirs.shape.all(), |run, last| {
                if last.is_changed() {
                    ours.states.edit(run, |_, state| *state = SubresourceState::new(last.access));
                }
            });
        }
        // Members of the tables may be in other layouts now.
        self.tables.version = None;
        self.batch.follow(&mut part.batch);
    }
}

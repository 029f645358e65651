//! A short cut for the first command after some uses were announced.
//!
//! A render graph announces a pass's few uses, and the pass's first command makes them. Wanting such
//! a use only marks it in a short list, and committing it changes no more than one flag. At the first
//! use that is not in the list, those marked are wanted in the ordinary way and the list is dropped.

use super::entry::Entry;
use super::subresource_state::WantedUse;
use super::usage::ResourceUse;
use crate::access::{Access, SubresourceRange};

/// More would make the search slower than the ordinary way.
const MOST: usize = 12;

/// Each is of a whole resource in one state, which is in no table and is excused from touches.
#[derive(Default)]
pub(super) struct AnnouncedUses(Vec<Announced>);

struct Announced {
    address: usize,
    range: SubresourceRange,
    access: Access,
    entry: usize,
    wanted: Option<WantedUse>,
}

impl AnnouncedUses {
    #[inline(always)]
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline(always)]
    pub(super) fn add(&mut self, entry: usize, used: &ResourceUse) {
        let ResourceUse { resource, range, access, .. } = *used;
        if self.0.len() < MOST {
            self.0.push(Announced {
                address: resource.address(),
                range,
                access,
                entry,
                wanted: None,
            });
        }
    }

    /// Marks a use that was announced, and returns its entry.
    #[inline(always)]
    pub(super) fn want(&mut self, used: &ResourceUse) -> Option<usize> {
        let it = self.0.iter_mut().find(|it| it.address == used.resource.address())?;
        if it.wanted.is_some() || it.range != used.range || !it.access.covers(used.access) {
            return None;
        }
        it.wanted = Some(WantedUse::new(used));
        Some(it.entry)
    }

    pub(super) fn has_wanted(&self) -> bool {
        self.0.iter().any(|it| it.wanted.is_some())
    }

    /// Empties it, and visits those that were marked.
    #[inline(always)]
    pub(super) fn drain(
        &mut self,
        entries: &mut [Entry],
        mut visit: impl FnMut(usize, &mut Entry, &WantedUse),
    ) {
        for it in &self.0 {
            if let Some(wanted) = &it.wanted {
                visit(it.entry, &mut entries[it.entry], wanted);
            }
        }
        self.0.clear();
    }
}

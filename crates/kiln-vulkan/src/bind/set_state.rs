//! What a long-lived set holds, and the Vulkan sets that have been written of it.
//!
//! A set has one current *version* for each group layout that it is used with. Draws find theirs in
//! a linked list, with no lock. A change to the members, or a buffer that has swapped its storage,
//! makes the next draw write another version. The old one becomes a spare, to be written again
//! once every list that could have found it has finished, so steady change allocates nothing.

use std::collections::VecDeque;
use std::ptr;
use std::sync::Arc;
use std::sync::atomic::{Ordering, fence};

use ahash::AHashMap;
use ash::vk;

use super::bound::{Rebind, Slots};
use super::resolver::{Dependencies, Resolver};
use super::sets::OwnedSet;
use super::texel_views::TexelViews;
use crate::cache::epoch::{Epoch, Epochs, Pinned, Published};
use crate::collections::{Arena, ArenaBox};
use crate::context::Context;
use crate::desc::Slot;
use crate::error::Result;
use crate::layout::{Descriptor, GroupLayout};
use crate::resource::{KeepAlive, Named};
use crate::shader::lock::{Mutex, Rank};
use crate::track::ResourceUse;

/// Enough for a set that changes between draws, with frames in flight.
const MAX_SPARES: usize = 64;

/// Where a GPU's sets keep what draws read.
#[derive(Default)]
pub(crate) struct SetArena {
    states: Arc<Arena<SetState>>,
    versions: Arc<Arena<Version>>,
}

pub(crate) struct SetState {
    first: Published<Version>,
    rest: Box<Rest>,
}

/// What draws seldom read.
struct Rest {
    contents: Mutex<Contents>,
    arena: Arc<Arena<Version>>,
    name: String,
}

#[derive(Default)]
struct Contents {
    slots: Slots,
    members: AHashMap<(u32, u32), KeepAlive>,
    /// In the order of the linked list.
    current: Vec<ArenaBox<Version>>,
    /// Oldest first, each with the epoch from which nothing uses it.
    spares: VecDeque<(Epoch, ArenaBox<Version>)>,
}

/// The members, written for one group layout.
#[repr(C)]
pub(super) struct Version {
    /// The address of the [`GroupLayout`], which lives as long as the device.
    group: usize,
    pub(super) raw: vk::DescriptorSet,
    dependencies: Dependencies,
    next: Published<Self>,
    owned: Box<(OwnedSet, TexelViews)>,
}

impl Version {
    /// Those members that need barriers.
    #[inline(always)]
    pub(super) fn uses(&self) -> &[ResourceUse] {
        &self.dependencies.uses
    }
}

impl SetState {
    pub(super) fn new(arena: &SetArena, name: String) -> ArenaBox<Self> {
        let contents = Mutex::new(Rank::BindSet, Contents::default());
        let rest = Box::new(Rest { contents, arena: Arc::clone(&arena.versions), name });
        arena.states.add(Self { first: Published::new(None), rest })
    }

    /// `member` keeps alive what the change binds.
    pub(super) fn edit(
        &self,
        context: &Context,
        slot: Slot,
        member: Option<KeepAlive>,
        change: Rebind,
    ) {
        let mut contents = self.rest.contents.lock();
        if slot.is_unused() || !contents.slots.edit(slot, change) {
            return;
        }
        // The old member goes only after recorders can no longer find it.
        self.first.publish(None);
        while let Some(old) = contents.current.pop() {
            contents.keep_as_spare(context.device.epochs(), old);
        }
        let place = (slot.binding(), slot.element_index());
        let old = member.and_then(|member| contents.members.insert(place, member));
        context.changes.announce();
        drop(contents);
        drop(old);
    }

    /// Checks the members, for a group that cannot keep a Vulkan set of them.
    #[inline(never)]
    pub(super) fn resolve(
        &self,
        resolver: &Resolver<'_>,
        group: &GroupLayout,
        descriptors: &mut Vec<Descriptor>,
        found: &mut Dependencies,
        views: &mut TexelViews,
    ) -> Result<()> {
        resolver.group(group, &self.rest.contents.lock().slots, descriptors, found, views)
    }

    /// The version for the [`GroupLayout`] at address `group`, if one holds the members as they
    /// are now. The pin that ends at `pin_end` is held.
    #[inline(always)]
    pub(super) fn find(&self, group: usize, pin_end: Epoch) -> Option<Pinned<Version>> {
        // SAFETY: the pin is held, and a version that leaves the list is left alone until every
        // pin that could have loaded it is gone.
        let load = |link: &Published<Version>| unsafe { link.load() };
        let mut version = load(&self.first)?;
        while version.group != group {
            version = load(&version.next)?;
        }
        version.dependencies.are_current(pin_end).then_some(version)
    }

    /// Writes the version that [`find`](Self::find) did not find, and gives its `uses`.
    #[inline(never)]
    pub(super) fn write(
        &self,
        resolver: &Resolver<'_>,
        group: &GroupLayout,
        descriptors: &mut Vec<Descriptor>,
        uses: &mut Vec<ResourceUse>,
    ) -> Result<vk::DescriptorSet> {
        let (device, contents) = (&resolver.defaults.device, &mut *self.rest.contents.lock());
        let mut new = self.unused_version(contents, device.epochs(), group)?;
        let Version { raw, dependencies, owned, .. } = &mut *new;
        owned.1.clear();
        resolver.group(group, &contents.slots, descriptors, dependencies, &mut owned.1)?;
        // SAFETY: no list uses the set, and there is a checked descriptor for each need.
        unsafe { group.set.write(device.raw(), *raw, descriptors) };
        uses.extend_from_slice(&dependencies.uses);

        let (raw, current) = (new.raw, &mut contents.current);
        let index = current.iter().position(|old| old.group == new.group).unwrap_or(current.len());
        new.next.publish(current.get(index + 1).map(|next| &**next));
        current[..index].last().map_or(&self.first, |previous| &previous.next).publish(Some(&new));
        match current.get_mut(index) {
            Some(place) => {
                let old = std::mem::replace(place, new);
                contents.keep_as_spare(device.epochs(), old);
            }
            None => current.push(new),
        }
        Ok(raw)
    }

    fn unused_version(
        &self,
        contents: &mut Contents,
        epochs: &Epochs,
        layout: &GroupLayout,
    ) -> Result<ArenaBox<Version>> {
        let group = ptr::from_ref(layout).addr();
        let mut idle = contents.spares.iter().take_while(|(from, _)| epochs.has_reached(*from));
        let index = idle.position(|(_, spare)| spare.group == group);
        if let Some((_, spare)) = index.and_then(|index| contents.spares.remove(index)) {
            return Ok(spare);
        }
        let set = OwnedSet::new(&layout.set)?;
        Ok(self.rest.arena.add(Version {
            group,
            raw: set.raw(),
            dependencies: Dependencies::default(),
            next: Published::new(None),
            owned: Box::new((set, TexelViews::default())),
        }))
    }
}

impl Contents {
    /// `old` has just left the linked list.
    fn keep_as_spare(&mut self, epochs: &Epochs, old: ArenaBox<Version>) {
        if self.spares.len() == MAX_SPARES {
            return epochs.retire(old);
        }
        // A recorder has a fence after its pin, so one whose pin is not yet counted cannot find it.
        fence(Ordering::SeqCst);
        self.spares.push_back((epochs.now(), old));
    }
}

impl Named for ArenaBox<SetState> {
    fn name(&self) -> &str {
        &self.rest.name
    }
}

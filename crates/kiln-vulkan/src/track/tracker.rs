//! The state of everything that one command list has touched.
//!
//! Between lists every resource rests: textures in their read-only layout, with nothing pending.
//! So lists can be recorded on any thread and submitted in any order.

use std::sync::Arc;

use ahash::AHashMap;
use ash::vk::{self, ImageLayout as Layout};

use super::aliasing::Occupancy;
use super::batch::Batch;
use super::entry::{Cell, Entry, Timing, Want};
use super::touch::Touch;
use super::usage::{ResourceUse, TrackedResource, UseOrigin};
use crate::access::{Access, AccessState, Barrier};
use crate::device::Device;
use crate::error::{CommandError, Error, Result};
use crate::image::Backing;

/// For each command: [`want`](Self::want) its uses, then [`commit`](Self::commit) them.
pub(crate) struct Tracker {
    by_identity: AHashMap<usize, usize>,
    entries: Vec<Entry>,
    cells: Vec<Cell>,
    /// The entry and the (mip, layer) of each cell that the next command wants.
    wanted: Vec<(usize, (u32, u32))>,
    /// Likewise for each cell that has been touched.
    touched: Vec<(usize, (u32, u32))>,
    occupancy: Occupancy,
    pub(crate) batch: Batch,
    /// The swapchain images that this list may use.
    acquired: Vec<vk::Image>,
}

impl Tracker {
    pub(crate) fn new(device: &Device) -> Self {
        Self {
            by_identity: AHashMap::new(),
            entries: Vec::new(),
            cells: Vec::new(),
            wanted: Vec::new(),
            touched: Vec::new(),
            occupancy: Occupancy::default(),
            batch: Batch::new(device),
            acquired: Vec::new(),
        }
    }

    pub(crate) fn barrier_count(&self) -> u64 {
        self.batch.count
    }

    /// Lets this list use a swapchain's image, and leaves it ready to present.
    pub(crate) fn acquire(&mut self, image: &ResourceUse) -> Result<()> {
        if let TrackedResource::Image(image) = image.resource {
            self.acquired.push(image.raw);
        }
        self.entry(image.resource).map(drop)
    }

    /// Adds a use to the next command. An error forgets all of that command's uses.
    pub(crate) fn want(&mut self, wanted: &ResourceUse) -> Result<()> {
        self.try_want(wanted).inspect_err(|_| self.cancel())
    }

    /// Forgets the next command's uses.
    pub(crate) fn cancel(&mut self) {
        for (entry, at) in self.wanted.drain(..) {
            self.cells[self.entries[entry].cell(at)].want = None;
        }
    }

    fn try_want(&mut self, wanted: &ResourceUse) -> Result<()> {
        if let TrackedResource::Image(image) = &wanted.resource {
            image.check_access(wanted.access)?;
        }
        let index = self.entry(wanted.resource)?;
        if !self.entries[index].owns_memory {
            self.take_over_memory(index, wanted.access)?;
        }
        let entry = &self.entries[index];
        let is_attached = wanted.origin == UseOrigin::Attachment;
        let touch = (wanted.origin == UseOrigin::Direct).then(|| wanted.writes());
        let new = Want { access: wanted.access, discards: wanted.discards, is_attached, touch };
        for at in wanted.range.iter() {
            let want = &mut self.cells[entry.cell(at)].want;
            let Some(old) = want else {
                *want = Some(new);
                self.wanted.push((index, at));
                continue;
            };
            match old.access.merge(new.access) {
                Some(access) => {
                    let discards = old.discards && new.discards;
                    let (is_attached, touch) =
                        (old.is_attached || is_attached, old.touch.max(touch));
                    *old = Want { access, discards, is_attached, touch };
                }
                None if wanted.origin == UseOrigin::Tabled => {}
                None => return Err(conflict(entry.resource, old.is_attached || is_attached)),
            }
        }
        Ok(())
    }

    fn entry(&mut self, resource: TrackedResource) -> Result<usize> {
        if let Some(&index) = self.by_identity.get(&resource.identity()) {
            return Ok(index);
        }
        let (mips, layers) = match &resource {
            TrackedResource::Image(image) => {
                let is_swapchain = matches!(image.backing, Backing::Swapchain { .. });
                if is_swapchain && !self.acquired.contains(&image.raw) {
                    return Err(CommandError::NotAcquired { texture: image.name().into() }.into());
                }
                (image.desc.mip_count(), image.desc.layers)
            }
            TrackedResource::Buffer(_) => (1, 1),
        };
        let cells = self.cells.len()..self.cells.len() + (mips * layers) as usize;
        let owns_memory = resource.heap_slice().is_none();
        let entry = Entry { resource, cells, layers, owns_memory, writer: None };
        let resting = AccessState::resting(entry.resting_layouts().0);
        self.cells.resize(entry.cells.end, Cell::new(resting));
        self.by_identity.insert(resource.identity(), self.entries.len());
        self.entries.push(entry);
        Ok(self.entries.len() - 1)
    }

    /// Makes a heap resource wait for all that had its memory before, and evicts them.
    fn take_over_memory(&mut self, index: usize, access: Access) -> Result<()> {
        let resource = self.entries[index].resource;
        let Some(heap_slice) = resource.heap_slice() else { return Ok(()) };
        let heap = Arc::as_ptr(&heap_slice.heap).addr();
        let owners = self.occupancy.owners(heap, &heap_slice.range);
        if let Some(&(other, _)) = self.wanted.iter().find(|(entry, _)| owners.contains(entry)) {
            let [first, second] = [self.entries[other].resource, resource].map(|s| s.name().into());
            return Err(CommandError::SharedMemory { first, second }.into());
        }

        let mut inherited = AccessState::UNUSED;
        for owner in owners {
            let owner = &mut self.entries[owner];
            owner.owns_memory = false;
            self.cells[owner.cells.clone()].iter().for_each(|cell| inherited.inherit(cell.state));
        }
        // A barrier on the new resource would not flush writes made through the old ones.
        if inherited.pending().writes() {
            self.batch.add_global(Barrier { before: inherited.pending(), after: access });
        }
        self.occupancy.claim(heap, heap_slice.range.clone(), index);
        self.entries[index].owns_memory = true;
        self.cells[self.entries[index].cells.clone()].fill(Cell::new(inherited));
        Ok(())
    }

    /// Whether the wanted uses need a barrier, and so cannot join the open rendering scope.
    pub(crate) fn needs_barrier(&self) -> bool {
        let needs = |&(entry, at): &(usize, _)| {
            let mut cell = self.cells[self.entries[entry].cell(at)];
            cell.want.is_some_and(|want| cell.step(want, Timing::InScope).is_some())
        };
        !self.batch.is_empty() || self.wanted.iter().any(needs)
    }

    /// Emits the one barrier command that the wanted uses need, if they need any.
    ///
    /// # Safety
    /// `commands` is this tracker's list. It is outside any rendering scope, or no barrier is
    /// [needed](Self::needs_barrier) and `timing` is not [`Timing::Now`].
    pub(crate) unsafe fn commit(
        &mut self,
        device: &Device,
        commands: vk::CommandBuffer,
        timing: Timing,
    ) {
        for (index, at) in self.wanted.drain(..) {
            let entry = &mut self.entries[index];
            let cell = &mut self.cells[entry.cell(at)];
            let Some(want) = cell.want.take() else { continue };
            if timing != Timing::Later && want.touch > cell.touch {
                self.touched.extend(cell.touch.is_none().then_some((index, at)));
                cell.touch = want.touch;
            }
            if let Some(mut barrier) = cell.step(want, timing) {
                if barrier.before.stages.is_empty() {
                    barrier.before.stages = entry.first_wait(want.access);
                }
                self.batch.add(entry.resource, at, barrier);
            }
            if let (TrackedResource::Buffer(storage), true) = (entry.resource, want.access.writes())
            {
                entry.writer.get_or_insert_with(|| Arc::clone(&storage.writers));
            }
        }
        // SAFETY: by the caller's promise.
        unsafe { self.batch.emit(device, commands) };
    }

    /// Visits what has been used directly since the last call.
    pub(crate) fn take_touches(&mut self, mut visit: impl FnMut(Touch)) {
        for (entry, at) in self.touched.drain(..) {
            let entry = &self.entries[entry];
            // A cell that has since lost its memory, or gone to rest, has forgotten.
            let writes = self.cells[entry.cell(at)].touch.take().unwrap_or(false);
            visit(Touch { resource: entry.resource.id(), mip: at.0, layer: at.1, writes });
        }
    }

    /// Lets buffers be swapped although this list writes them, as nothing can overtake uploads.
    pub(crate) fn release_writer(&mut self, written: &ResourceUse) {
        if let Some(&index) = self.by_identity.get(&written.resource.identity()) {
            self.entries[index].writer = None;
        }
    }

    /// Returns one resource to rest, or with `None` all of them.
    ///
    /// # Safety
    /// `commands` is this tracker's list, and is outside any rendering scope.
    pub(crate) unsafe fn rest(
        &mut self,
        device: &Device,
        commands: vk::CommandBuffer,
        only: Option<&ResourceUse>,
    ) {
        let entries = match only.map(|only| self.by_identity.get(&only.resource.identity())) {
            Some(found) => found.map_or(0..0, |&index| index..index + 1),
            None => 0..self.entries.len(),
        };
        let mut others = AccessState::UNUSED;
        for entry in &self.entries[entries] {
            let (start, end) = entry.resting_layouts();
            for at in entry.whole().iter() {
                let resting = Cell::new(AccessState::resting(start));
                let state = std::mem::replace(&mut self.cells[entry.cell(at)], resting).state;
                let mut before = state.pending();
                match end.filter(|&layout| layout != before.layout).map(Access::anything) {
                    Some(after) => {
                        if before.stages.is_empty() {
                            before.stages = after.stages;
                        }
                        self.batch.add(entry.resource, at, Barrier { before, after });
                    }
                    None => others.inherit(state),
                }
            }
        }
        if !others.pending().stages.is_empty() {
            // Writes that one stage has seen are flushed, but not yet visible to every stage.
            let after = Access::anything(Layout::UNDEFINED);
            self.batch.add_global(Barrier { before: others.pending(), after });
        }
        // SAFETY: by the caller's promise.
        unsafe { self.batch.emit(device, commands) };
    }

    /// Adds a barrier over all memory to the next that is emitted.
    pub(crate) fn order(&mut self, before: Access, after: Access) {
        self.batch.add_global(Barrier { before, after });
    }
}

#[cold]
fn conflict(resource: TrackedResource, is_attached: bool) -> Error {
    let texture = resource.name().to_owned();
    match is_attached {
        true => CommandError::UsedWhileAttached { texture }.into(),
        false => CommandError::ConflictingUses { texture }.into(),
    }
}

//! What a command list knows of one resource, and of each of its mips and layers.

use std::ops::Range;
use std::sync::Arc;

use ash::vk::{self, ImageLayout as Layout};

use super::usage::TrackedResource;
use crate::access::{Access, AccessState, Barrier, SubresourceRange};
use crate::image::Backing;

/// When the wanted uses take place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Timing {
    /// In the next command, outside any rendering scope or at the start of one.
    Now,
    /// In the next draw of the open scope, where there can be no barrier.
    InScope,
    /// In some later command, which then needs no barrier of its own.
    Later,
}

/// One image or buffer.
pub(crate) struct Entry {
    pub(crate) resource: TrackedResource,
    pub(crate) cells: Range<usize>,
    pub(crate) layers: u32,
    /// False while another resource has, or may have, its memory.
    pub(crate) owns_memory: bool,
    /// Tells the buffer that this list will write it.
    pub(crate) writer: Option<Arc<()>>,
}

/// A buffer, or one mip of one layer.
#[derive(Clone, Copy)]
pub(crate) struct Cell {
    pub(crate) state: AccessState,
    /// The use that the last barrier prepared for.
    prepared: Option<Access>,
    /// Whether `prepared` was announced and has not happened yet.
    is_announced: bool,
    pub(crate) want: Option<Want>,
    /// Whether it was written, if it has been used other than as an attachment or from a table.
    pub(crate) touch: Option<bool>,
}

#[derive(Clone, Copy)]
pub(crate) struct Want {
    pub(crate) access: Access,
    pub(crate) discards: bool,
    pub(crate) is_attached: bool,
    /// Whether it writes, if it is a direct use.
    pub(crate) touch: Option<bool>,
}

impl Entry {
    pub(crate) fn cell(&self, (mip, layer): (u32, u32)) -> usize {
        self.cells.start + (mip * self.layers + layer) as usize
    }

    pub(crate) fn whole(&self) -> SubresourceRange {
        SubresourceRange::new(0..self.cells.len() as u32 / self.layers, 0..self.layers)
    }

    /// The layouts that it starts and must end in. Heap images end in any.
    pub(crate) fn resting_layouts(&self) -> (Layout, Option<Layout>) {
        match &self.resource {
            TrackedResource::Image(image) => match image.backing {
                Backing::Own(_) => (Layout::READ_ONLY_OPTIMAL, Some(Layout::READ_ONLY_OPTIMAL)),
                Backing::Swapchain { .. } => (Layout::UNDEFINED, Some(Layout::PRESENT_SRC_KHR)),
                Backing::Heap(_) => (Layout::UNDEFINED, None),
            },
            TrackedResource::Buffer(_) => (Layout::UNDEFINED, None),
        }
    }

    /// What a first layout change must follow. Earlier lists end with a barrier that any stage
    /// chains to; but uses that are not tracked, and a swapchain's semaphore, could be anywhere.
    pub(crate) fn first_wait(&self, access: Access) -> vk::PipelineStageFlags2 {
        let is_swapchain = self.resting_layouts().1 == Some(Layout::PRESENT_SRC_KHR);
        match self.resource.is_tracked() && !is_swapchain {
            true => access.stages,
            false => vk::PipelineStageFlags2::ALL_COMMANDS,
        }
    }
}

impl Cell {
    pub(crate) fn new(state: AccessState) -> Self {
        Self { state, prepared: None, is_announced: false, want: None, touch: None }
    }

    pub(crate) fn step(&mut self, want: Want, timing: Timing) -> Option<Barrier> {
        let is_announced = self.is_announced && timing != Timing::Later;
        let is_waiting = is_announced || want.is_attached && timing == Timing::InScope;
        self.is_announced = timing == Timing::Later;
        if is_waiting && self.prepared.is_some_and(|prepared| prepared.covers(want.access)) {
            return None;
        }
        if want.discards {
            self.state.discard();
        }
        self.prepared = Some(want.access);
        self.state.step(want.access)
    }
}

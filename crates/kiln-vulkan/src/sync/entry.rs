//! What a command list knows of one resource, and of each of its mips and layers.

use std::ops::Range;
use std::sync::Arc;

use ash::vk::{self, ImageLayout as Layout};

use super::transition::Subject;
use super::{Access, AccessState, Barrier};
use crate::resource::{Backing, Subresources};

/// When the wanted uses take place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Moment {
    /// In the next command, outside any rendering scope or at the start of one.
    Now,
    /// In the next draw of the open scope, where there can be no barrier.
    InScope,
    /// In some later command, which then needs no barrier of its own.
    Later,
}

/// One image or buffer.
pub(super) struct Entry {
    pub(super) subject: Subject,
    pub(super) cells: Range<usize>,
    pub(super) layers: u32,
    /// False while another resource has, or may have, its memory.
    pub(super) owns_memory: bool,
    /// Tells the buffer that this list will write it.
    pub(super) writer: Option<Arc<()>>,
}

/// A buffer, or one mip of one layer.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub(super) state: AccessState,
    /// The use that the last barrier prepared for.
    prepared: Option<Access>,
    /// Whether `prepared` was announced and has not happened yet.
    is_announced: bool,
    pub(super) want: Option<Want>,
    /// Whether it was written, if it has been used other than as an attachment or from a table.
    pub(super) touch: Option<bool>,
}

#[derive(Clone, Copy)]
pub(super) struct Want {
    pub(super) access: Access,
    pub(super) discards: bool,
    pub(super) is_attached: bool,
    /// Whether it writes, if it is a direct use.
    pub(super) touch: Option<bool>,
}

impl Entry {
    pub(super) fn cell(&self, (mip, layer): (u32, u32)) -> usize {
        self.cells.start + (mip * self.layers + layer) as usize
    }

    pub(super) fn whole(&self) -> Subresources {
        Subresources { mips: 0..self.cells.len() as u32 / self.layers, layers: 0..self.layers }
    }

    /// The layouts that it starts and must end in. Heap images end in any.
    pub(super) fn resting_layouts(&self) -> (Layout, Option<Layout>) {
        match &self.subject {
            Subject::Image(image) => match image.backing {
                Backing::Own(_) => (Layout::READ_ONLY_OPTIMAL, Some(Layout::READ_ONLY_OPTIMAL)),
                Backing::Swapchain { .. } => (Layout::UNDEFINED, Some(Layout::PRESENT_SRC_KHR)),
                Backing::Heap(_) => (Layout::UNDEFINED, None),
            },
            Subject::Buffer(_) => (Layout::UNDEFINED, None),
        }
    }

    /// What a first layout change must follow. Earlier lists end with a barrier that any stage
    /// chains to; but uses that are not tracked, and a swapchain's semaphore, could be anywhere.
    pub(super) fn first_wait(&self, access: Access) -> vk::PipelineStageFlags2 {
        let is_swapchain = self.resting_layouts().1 == Some(Layout::PRESENT_SRC_KHR);
        match self.subject.is_tracked() && !is_swapchain {
            true => access.stages,
            false => vk::PipelineStageFlags2::ALL_COMMANDS,
        }
    }
}

impl Cell {
    pub(super) fn new(state: AccessState) -> Self {
        Self { state, prepared: None, is_announced: false, want: None, touch: None }
    }

    pub(super) fn step(&mut self, want: Want, moment: Moment) -> Option<Barrier> {
        let is_waiting = self.is_announced || want.is_attached && moment == Moment::InScope;
        self.is_announced = moment == Moment::Later;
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

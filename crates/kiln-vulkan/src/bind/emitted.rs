//! What a command buffer holds at each bind point.

use ash::vk;

use super::open_list::OpenList;
use super::resolver::Dependencies;
use crate::layout::{DynamicOffsets, PipelineLayout};
use crate::limits::MAX_GROUPS;
use crate::track::{ResourceUse, TableUse};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BindPoint {
    Graphics,
    Compute,
}

/// What concerns all the groups of one bind point.
#[derive(Default)]
pub(super) struct Point {
    /// A bit for each group that may be out of date, and for each that the layout needs. They
    /// include [`ADDRESSES`](crate::layout::ADDRESSES).
    pub(super) stale: u64,
    pub(super) needed: u64,
    /// The address of the last [`PipelineLayout`], and how many groups it has.
    pub(super) layout: usize,
    pub(super) group_count: usize,
    /// How the program uses buffers through their addresses, if that may need barriers.
    pub(super) addresses: Option<TableUse>,
    /// Those of group 0, since no other has any.
    pub(super) offsets: DynamicOffsets,
    /// Side by side, as Vulkan takes them.
    pub(super) sets: [vk::DescriptorSet; MAX_GROUPS],
}

/// One group at one bind point.
#[derive(Default)]
pub(super) struct Emitted {
    /// The addresses of the [`GroupLayout`](crate::layout::GroupLayout) and of its set layout.
    pub(super) needs: usize,
    pub(super) set_layout: usize,
    pub(super) lone_uniform: Option<LoneUniform>,
    pub(super) dependencies: Dependencies,
    pub(super) is_table: bool,
    pub(super) table: Option<TableUse>,
    /// The uses that the open rendering scope already has.
    pub(super) tracked: Vec<ResourceUse>,
}

/// A set that holds a chunk of the uniform ring and nothing else, so that the next value in that
/// chunk needs only another offset.
#[derive(Clone, Copy)]
pub(super) struct LoneUniform {
    pub(super) chunk: vk::Buffer,
    pub(super) binding: u32,
    pub(super) min_size: u64,
}

impl Point {
    /// Returns the bit of the group, unless the command buffer holds that set already.
    #[inline(always)]
    pub(super) fn put(&mut self, index: usize, set: vk::DescriptorSet) -> u64 {
        u64::from(std::mem::replace(&mut self.sets[index % MAX_GROUPS], set) != set) << index
    }

    /// Binds the sets of the `unsent` groups of `layout`, with one call for each run of neighbours.
    #[inline(always)]
    pub(super) fn send(
        &self,
        list: &OpenList<'_>,
        at: BindPoint,
        layout: &PipelineLayout,
        mut unsent: u64,
    ) {
        let at = [vk::PipelineBindPoint::GRAPHICS, vk::PipelineBindPoint::COMPUTE][at as usize];
        while unsent != 0 {
            let first = unsent.trailing_zeros();
            // Adding the lowest bit carries through the run.
            let carried = unsent + (1 << first);
            let sets = &self.sets[first as usize..carried.trailing_zeros() as usize];
            let offsets = if first == 0 { &self.offsets[..] } else { &[] };
            let (device, layout) = (list.device(), layout.raw());
            // SAFETY: the list is recording, and each set was written for its group's layout.
            unsafe { device.cmd_bind_descriptor_sets(list.raw, at, layout, first, sets, offsets) };
            unsent &= carried;
        }
    }
}

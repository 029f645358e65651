//! A command list with its tracker, and the transfers that uploads and recorders share.

use std::sync::Arc;

use ash::vk;

use super::staging::StagingRange;
use crate::access::Access;
use crate::cache::epoch::Pinned;
use crate::capability::QueueKind;
use crate::device::Device;
use crate::error::{CommandError, Result, VkResultExt};
use crate::image::{Blit, Footprint, ImageCopy, Region, View};
use crate::memory::{RawSpan, Storage};
use crate::physical::Workaround;
use crate::queue::CommandList;
use crate::raw::{ClearColor, clear_depth};
use crate::track::{ResourceUse, TableActivity, Timing, Tracker};

/// A list, and the barriers between its commands.
///
/// Each transfer is recorded outside any rendering scope, with arguments that have been checked
/// against each other and that belong to its device.
pub(crate) struct Encoder {
    pub(crate) tracker: Tracker,
    /// Commands recorded in the current command buffer, counting a rendering scope as one.
    pub(crate) recorded: u64,
    pub(crate) list: CommandList,
    pub(crate) device: Device,
    pub(crate) has_readback: bool,
}

fn source(view: Pinned<View>) -> ResourceUse {
    ResourceUse::view(view, Access::COPY_SOURCE).first_mip()
}

fn target(view: Pinned<View>) -> ResourceUse {
    ResourceUse::view(view, Access::COPY_TARGET)
}

fn buffer_source(storage: Option<Pinned<Storage>>) -> Option<ResourceUse> {
    storage.map(|storage| ResourceUse::buffer(storage, Access::COPY_SOURCE))
}

fn buffer_target(storage: Pinned<Storage>) -> Option<ResourceUse> {
    Some(ResourceUse::buffer(storage, Access::COPY_TARGET))
}

const SOURCE: vk::ImageLayout = vk::ImageLayout::TRANSFER_SRC_OPTIMAL;
const TARGET: vk::ImageLayout = vk::ImageLayout::TRANSFER_DST_OPTIMAL;

impl Encoder {
    pub(crate) fn new(device: &Device, list: CommandList, tables: Arc<TableActivity>) -> Self {
        Self {
            list,
            tracker: Tracker::new(device, tables),
            recorded: 0,
            device: device.clone(),
            has_readback: false,
        }
    }

    /// Uploads overwrite what earlier lists read without tracking it, so they wait for those.
    pub(crate) fn for_uploads(device: &Device, list: CommandList) -> Self {
        let mut encoder = Self::new(device, list, Arc::default());
        encoder.tracker.order(Access::ALL_EXECUTION, Access::COPY_TARGET);
        encoder.commit(Timing::Now);
        encoder
    }

    /// Outside a rendering scope, or within one if no barrier is needed.
    pub(crate) fn commit(&mut self, timing: Timing) {
        self.recorded += u64::from(timing == Timing::Now);
        // SAFETY: the list is recording, and callers look after the scope.
        unsafe { self.tracker.commit(&self.device, self.list.raw, timing) };
    }

    /// Records one command between the barriers that `uses` need.
    pub(crate) fn command(
        &mut self,
        uses: &[Option<ResourceUse>],
        record: impl FnOnce(&ash::Device, vk::CommandBuffer),
    ) -> Result<()> {
        uses.iter().flatten().try_for_each(|wanted| self.tracker.want(wanted))?;
        self.commit(Timing::Now);
        record(self.device.raw(), self.list.raw);
        for used in uses.iter().flatten() {
            if self.list.submission.is_upload {
                self.tracker.release_writer(used);
            } else if !used.is_tracked() {
                // SAFETY: the list is recording, outside any scope. Draws expect it at rest.
                unsafe { self.tracker.rest(&self.device, self.list.raw, Some(used)) };
            }
        }
        Ok(())
    }

    /// Refuses what only a queue that draws can do.
    #[inline]
    pub(crate) fn check_can_draw(&self, what: &str) -> Result<()> {
        if self.list.queue() != QueueKind::Compute {
            return Ok(());
        }
        let fix = "it needs a queue that draws, so record it on the main one";
        Err(CommandError::WrongQueue { what: what.into(), fix }.into())
    }

    fn check_can_transfer(&self, view: &View) -> Result<()> {
        match view.format.has_depth() {
            true => self.check_can_draw("a copy or clear of depth or stencil"),
            false => Ok(()),
        }
    }

    /// Returns everything to rest, and ends the list.
    pub(crate) fn end(&mut self) -> Result<()> {
        if self.has_readback {
            self.tracker.order(Access::COPY_TARGET, Access::HOST_READ.union(Access::COPY_TARGET));
        }
        // SAFETY: the list is recording, outside any scope.
        unsafe {
            self.tracker.rest(&self.device, self.list.raw, None);
            let end = |buffer| self.device.raw().end_command_buffer(buffer);
            self.list.buffers().try_for_each(end).or_fail("vkEndCommandBuffer")
        }
    }

    pub(crate) fn fill_buffer(
        &mut self,
        storage: Pinned<Storage>,
        span: RawSpan,
        value: u32,
    ) -> Result<()> {
        if span.size == 0 {
            return Ok(());
        }
        let head = match self.device.capabilities().applies(Workaround::AlignFills) {
            true => (span.offset.next_multiple_of(16) - span.offset).min(span.size),
            false => 0,
        };
        let parts = [span.part(0, head), span.part(head, span.size - head)];
        self.command(&[buffer_target(storage)], |device, list| {
            for part in parts.into_iter().filter(|part| part.size > 0) {
                // SAFETY: the span lies within the storage, at a multiple of 4.
                unsafe { device.cmd_fill_buffer(list, part.buffer, part.offset, part.size, value) };
            }
        })
    }

    /// Copies `to.size` bytes. A source without storage is staging space.
    pub(crate) fn copy_buffer(
        &mut self,
        source: Option<Pinned<Storage>>,
        from: RawSpan,
        target: Pinned<Storage>,
        to: RawSpan,
    ) -> Result<()> {
        self.copy_bytes([buffer_source(source), buffer_target(target)], from, to)
    }

    pub(crate) fn read_buffer(
        &mut self,
        storage: Pinned<Storage>,
        span: RawSpan,
        into: &Arc<StagingRange>,
    ) -> Result<()> {
        self.keep_for_host(into);
        self.copy_bytes([buffer_source(Some(storage)), None], span, into.span())
    }

    fn copy_bytes(
        &mut self,
        uses: [Option<ResourceUse>; 2],
        from: RawSpan,
        to: RawSpan,
    ) -> Result<()> {
        if to.size == 0 {
            return Ok(());
        }
        let copy = vk::BufferCopy { src_offset: from.offset, dst_offset: to.offset, size: to.size };
        // SAFETY: both spans hold that many bytes, and they do not overlap.
        self.command(&uses, |device, list| unsafe {
            device.cmd_copy_buffer(list, from.buffer, to.buffer, &[copy]);
        })
    }

    pub(crate) fn copy_to_image(
        &mut self,
        source: Option<Pinned<Storage>>,
        from: RawSpan,
        view: Pinned<View>,
        footprint: &Footprint,
    ) -> Result<()> {
        if footprint.size == 0 {
            return Ok(());
        }
        self.check_can_transfer(&view)?;
        let copies = footprint.copies_at(from.offset);
        // SAFETY: the footprint lies within the view, and the span holds it.
        self.command(
            &[buffer_source(source), Some(target(view).first_mip())],
            |device, list| unsafe {
                device.cmd_copy_buffer_to_image(list, from.buffer, view.image.raw, TARGET, &copies);
            },
        )
    }

    /// A target without storage is staging space.
    pub(crate) fn copy_from_image(
        &mut self,
        view: Pinned<View>,
        footprint: &Footprint,
        target: Option<Pinned<Storage>>,
        to: RawSpan,
    ) -> Result<()> {
        if footprint.size == 0 {
            return Ok(());
        }
        self.check_can_transfer(&view)?;
        let copies = footprint.copies_at(to.offset);
        // SAFETY: the footprint lies within the view, and the span holds it.
        self.command(&[Some(source(view)), target.and_then(buffer_target)], |device, list| unsafe {
            device.cmd_copy_image_to_buffer(list, view.image.raw, SOURCE, to.buffer, &copies);
        })
    }

    pub(crate) fn read_image(
        &mut self,
        view: Pinned<View>,
        footprint: &Footprint,
        into: &Arc<StagingRange>,
    ) -> Result<()> {
        self.keep_for_host(into);
        self.copy_from_image(view, footprint, None, into.span())
    }

    fn keep_for_host(&mut self, staged: &Arc<StagingRange>) {
        self.has_readback = true;
        self.list.keep(Arc::clone(staged));
    }

    /// Takes a new image out of its undefined layout, zeroed if Vulkan can clear its format.
    pub(crate) fn initialize_image(&mut self, view: Pinned<View>) -> Result<()> {
        if view.image.format.is_color() || view.image.format.has_depth() {
            return self.clear_image(view, [0.0; 4].into());
        }
        self.command(&[Some(target(view).discarding(true))], |_, _| {})
    }

    /// Depth takes the first channel, and stencil is zeroed unless it is all that the view shows.
    pub(crate) fn clear_image(&mut self, view: Pinned<View>, mut color: ClearColor) -> Result<()> {
        self.check_can_transfer(&view)?;
        let image = &view.image;
        if image.is_widened() {
            let [red, green, blue, _] = color.floats();
            color = [red, green, blue, 1.0].into();
        }
        let range = [view.range.to_range(view.aspects())];
        // SAFETY: the image is neither compressed nor planar, and the depth is within 0 to 1.
        self.command(&[Some(target(view).discarding(view.is_entire()))], |device, list| unsafe {
            if image.format.has_depth() {
                let [first, ..] = color.floats();
                let value = clear_depth(first, if view.is_stencil { first as u8 } else { 0 });
                device.cmd_clear_depth_stencil_image(list, image.raw, TARGET, &value, &range);
            } else {
                let value = color.for_format(image.format);
                device.cmd_clear_color_image(list, image.raw, TARGET, &value, &range);
            }
        })
    }

    /// Copies the first mip of `from` to that of `to`, which is alike in every way.
    pub(crate) fn copy_image(&mut self, from: Pinned<View>, to: Pinned<View>) -> Result<()> {
        self.copy_region(from, to, &ImageCopy::new(&from, Region::whole(&from), &to, [0; 3])?)
    }

    /// `copy` was made for these views.
    pub(crate) fn copy_region(
        &mut self,
        from: Pinned<View>,
        to: Pinned<View>,
        copy: &ImageCopy,
    ) -> Result<()> {
        let Some(raw) = copy.raw else { return Ok(()) };
        self.check_can_transfer(&from)?;
        let uses = match copy.is_within {
            true => [from, to].map(|view| ResourceUse::view(view, Access::COPY_WITHIN).first_mip()),
            false => [source(from), target(to).first_mip().discarding(copy.overwrites)],
        };
        let [from_layout, to_layout] = uses.map(|used| used.access.layout);
        // SAFETY: the copy was checked against both views, and the tracker refuses any overlap.
        self.command(&uses.map(Some), |device, list| unsafe {
            let (from, to) = (from.image.raw, to.image.raw);
            device.cmd_copy_image(list, from, from_layout, to, to_layout, &[raw]);
        })
    }

    pub(crate) fn generate_mips(&mut self, view: Pinned<View>) -> Result<()> {
        let mut smaller = view.range.mips().skip(1);
        smaller.try_for_each(|mip| self.blit(view, view, &Blit::down_to(&view, mip)?))
    }

    /// `blit` was made for these views.
    pub(crate) fn blit(&mut self, from: Pinned<View>, to: Pinned<View>, blit: &Blit) -> Result<()> {
        let Some(raw) = blit.raw else { return Ok(()) };
        self.check_can_draw("a blit")?;
        let uses = [
            source(from).mip(raw.src_subresource.mip_level),
            target(to).mip(raw.dst_subresource.mip_level).discarding(blit.overwrites),
        ];
        // SAFETY: the blit was checked against both views, and the tracker refuses any overlap.
        self.command(&uses.map(Some), |device, list| unsafe {
            let (from, to) = (from.image.raw, to.image.raw);
            device.cmd_blit_image(list, from, SOURCE, to, TARGET, &[raw], blit.filter);
        })
    }
}

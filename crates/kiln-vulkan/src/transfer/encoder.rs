//! A command list with its tracker, and the transfers that uploads and recorders share.

use std::sync::Arc;

use ash::vk::{self, FormatFeatureFlags as Features};

use super::staging::StagingRange;
use crate::access::Access;
use crate::cache::epoch::Pinned;
use crate::desc::{Filter, Format, ScalarKind};
use crate::device::Device;
use crate::error::{Result, VkResultExt};
use crate::image::{Footprint, View};
use crate::memory::{RawSpan, Storage};
use crate::queue::CommandList;
use crate::track::{ResourceUse, Timing, Tracker};

/// Its methods are called outside any rendering scope, with arguments that have been checked and
/// that belong to its device. All of them are freed by retirement, so the list's pin keeps them.
pub(crate) struct Encoder {
    pub(crate) list: CommandList,
    pub(crate) tracker: Tracker,
    pub(crate) device: Device,
    has_readback: bool,
}

fn pin<T>(object: &T) -> Pinned<T> {
    // SAFETY: see `Encoder`.
    unsafe { Pinned::new(object) }
}

fn source(view: &View) -> ResourceUse {
    ResourceUse::view(pin(view), Access::COPY_SOURCE).first_mip()
}

fn target(view: &View) -> ResourceUse {
    ResourceUse::view(pin(view), Access::COPY_TARGET)
}

fn buffer_source(storage: Option<&Storage>) -> Option<ResourceUse> {
    storage.map(|storage| ResourceUse::buffer(pin(storage), Access::COPY_SOURCE))
}

fn buffer_target(storage: &Storage) -> Option<ResourceUse> {
    Some(ResourceUse::buffer(pin(storage), Access::COPY_TARGET))
}

const SOURCE: vk::ImageLayout = vk::ImageLayout::TRANSFER_SRC_OPTIMAL;
const TARGET: vk::ImageLayout = vk::ImageLayout::TRANSFER_DST_OPTIMAL;

impl Encoder {
    pub(crate) fn new(device: &Device, list: CommandList) -> Self {
        Self { list, tracker: Tracker::new(device), device: device.clone(), has_readback: false }
    }

    /// Uploads overwrite what earlier lists read without tracking it, so they wait for those.
    pub(crate) fn for_uploads(device: &Device, list: CommandList) -> Self {
        let mut encoder = Self::new(device, list);
        encoder.tracker.order(Access::ALL_EXECUTION, Access::COPY_TARGET);
        encoder.commit(Timing::Now);
        encoder
    }

    /// Outside a rendering scope, or within one if no barrier is needed.
    pub(crate) fn commit(&mut self, timing: Timing) {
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

    pub(crate) fn finish(mut self) -> Result<CommandList> {
        self.end().map(|()| self.list)
    }

    pub(crate) fn fill_buffer(
        &mut self,
        storage: &Storage,
        span: RawSpan,
        value: u32,
    ) -> Result<()> {
        if span.size == 0 {
            return Ok(());
        }
        // SAFETY: the span lies within the storage, at a multiple of 4.
        self.command(&[buffer_target(storage)], |device, list| unsafe {
            device.cmd_fill_buffer(list, span.buffer, span.offset, span.size, value);
        })
    }

    /// Copies `to.size` bytes. A source without storage is staging space.
    pub(crate) fn copy_buffer(
        &mut self,
        source: Option<&Storage>,
        from: RawSpan,
        target: &Storage,
        to: RawSpan,
    ) -> Result<()> {
        self.copy_bytes([buffer_source(source), buffer_target(target)], from, to)
    }

    pub(crate) fn read_buffer(
        &mut self,
        storage: &Storage,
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
        source: Option<&Storage>,
        from: RawSpan,
        view: &View,
        footprint: &Footprint,
    ) -> Result<()> {
        if footprint.size == 0 {
            return Ok(());
        }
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
        view: &View,
        footprint: &Footprint,
        target: Option<&Storage>,
        to: RawSpan,
    ) -> Result<()> {
        let copies = footprint.copies_at(to.offset);
        // SAFETY: the footprint is the whole of the view's first mip, and the span holds it.
        self.command(&[Some(source(view)), target.and_then(buffer_target)], |device, list| unsafe {
            device.cmd_copy_image_to_buffer(list, view.image.raw, SOURCE, to.buffer, &copies);
        })
    }

    pub(crate) fn read_image(
        &mut self,
        view: &View,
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
    pub(crate) fn initialize_image(&mut self, view: &View) -> Result<()> {
        if view.image.format.is_color() || view.image.format.has_depth() {
            return self.clear_image(view, [0.0; 4]);
        }
        self.command(&[Some(target(view).discarding(true))], |_, _| {})
    }

    /// Depth takes the first channel, and stencil is zeroed.
    pub(crate) fn clear_image(&mut self, view: &View, mut color: [f32; 4]) -> Result<()> {
        let image = &view.image;
        if image.is_widened() {
            color[3] = 1.0;
        }
        let range = [view.range.to_range(image.aspects())];
        // SAFETY: the image is neither compressed nor planar, and the depth is within 0 to 1.
        self.command(&[Some(target(view).discarding(true))], |device, list| unsafe {
            if image.format.has_depth() {
                let value = clear_depth(color[0], 0);
                device.cmd_clear_depth_stencil_image(list, image.raw, TARGET, &value, &range);
            } else {
                let value = clear_color(image.format, color);
                device.cmd_clear_color_image(list, image.raw, TARGET, &value, &range);
            }
        })
    }

    /// Copies the first mip of `from` to that of `to`, which is alike in every way.
    pub(crate) fn copy_image(&mut self, from: &View, to: &View) -> Result<()> {
        let [width, height, depth] = from.extent();
        let copy = vk::ImageCopy::default()
            .src_subresource(from.range.to_layers(from.image.aspects()))
            .dst_subresource(to.range.to_layers(to.image.aspects()))
            .extent(vk::Extent3D { width, height, depth });
        let uses = [source(from), target(to).first_mip().discarding(true)].map(Some);
        // SAFETY: the views match, and the tracker refuses any overlap.
        self.command(&uses, |device, list| unsafe {
            device.cmd_copy_image(list, from.image.raw, SOURCE, to.image.raw, TARGET, &[copy]);
        })
    }

    pub(crate) fn generate_mips(&mut self, view: &View) -> Result<()> {
        let mut smaller = view.range.mips().skip(1);
        smaller.try_for_each(|mip| self.blit((view, mip - 1), (view, mip), Filter::Linear))
    }

    /// Scales one mip onto another, picking texels where the device cannot filter the format.
    pub(crate) fn blit(
        &mut self,
        (from, from_mip): (&View, u32),
        (to, to_mip): (&View, u32),
        filter: Filter,
    ) -> Result<()> {
        for (image, feature) in [(&from.image, Features::BLIT_SRC), (&to.image, Features::BLIT_DST)]
        {
            if !image.features.contains(feature) || image.format.is_ycbcr() {
                return Err(image.unsupported("scaling or making mips"));
            }
        }
        let can_filter = from.image.features.contains(Features::SAMPLED_IMAGE_FILTER_LINEAR)
            && !from.image.format.has_depth();
        let filter = match filter {
            Filter::Linear if can_filter => vk::Filter::LINEAR,
            _ => vk::Filter::NEAREST,
        };
        let side = |view: &View, mip| {
            let [x, y, z] = view.image.desc.mip_extent(mip).map(|size| size as i32);
            let corners = [vk::Offset3D::default(), vk::Offset3D { x, y, z }];
            (view.range.mip(mip).to_layers(view.image.aspects()), corners)
        };
        let ((src_subresource, src_offsets), (dst_subresource, dst_offsets)) =
            (side(from, from_mip), side(to, to_mip));
        let blit = vk::ImageBlit { src_subresource, src_offsets, dst_subresource, dst_offsets };
        let uses = [source(from).mip(from_mip), target(to).mip(to_mip).discarding(true)].map(Some);
        // SAFETY: both formats blit, both mips are whole, and the tracker refuses any overlap.
        self.command(&uses, |device, list| unsafe {
            device.cmd_blit_image(
                list,
                from.image.raw,
                SOURCE,
                to.image.raw,
                TARGET,
                &[blit],
                filter,
            );
        })
    }
}

pub(crate) fn clear_color(format: Format, color: [f32; 4]) -> vk::ClearColorValue {
    match format.scalar_kind() {
        ScalarKind::Sint => vk::ClearColorValue { int32: color.map(|value| value as i32) },
        ScalarKind::Uint => vk::ClearColorValue { uint32: color.map(|value| value as u32) },
        _ => vk::ClearColorValue { float32: color },
    }
}

pub(crate) fn clear_depth(depth: f32, stencil: u8) -> vk::ClearDepthStencilValue {
    let depth = if depth.is_nan() { 0.0 } else { depth.clamp(0.0, 1.0) };
    vk::ClearDepthStencilValue { depth, stencil: stencil.into() }
}

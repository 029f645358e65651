//! Relying on undefined contents, on purpose. Each test also shows what must be left alone.

use kiln_testkit::layer::vk::{
    self, AttachmentLoadOp as LoadOp, AttachmentStoreOp as StoreOp, ImageAspectFlags as Aspect,
    ImageLayout as Layout,
};
use kiln_testkit::prelude::*;

use crate::raw::Raw;

const EXTENT: vk::Extent2D = vk::Extent2D { width: 4, height: 4 };
const WHITE: u32 = u32::MAX;
/// 0.8, 0.2, 0.6 and 0.4, as RGBA8.
const SCRIBBLE: u32 = u32::from_le_bytes([204, 51, 153, 102]);
const UNWRITTEN: u32 = 0xCDCD_CDCD;

fn scribbling(t: &Test) -> TestResult<Raw> {
    t.layer().configure(|settings| settings.scribble = true);
    Raw::new()
}

/// An image of two layers, in the general layout, with a view of the first.
struct Image<'a> {
    raw: &'a Raw,
    image: vk::Image,
    view: vk::ImageView,
    aspects: Aspect,
    own_memory: vk::DeviceMemory,
}

impl<'a> Image<'a> {
    fn new(raw: &'a Raw, format: vk::Format, alias_of: Option<&Self>) -> TestResult<Self> {
        use vk::ImageUsageFlags as Usage;
        let (aspects, usage) = match format {
            vk::Format::D32_SFLOAT_S8_UINT => {
                (Aspect::DEPTH | Aspect::STENCIL, Usage::DEPTH_STENCIL_ATTACHMENT)
            }
            vk::Format::R8G8B8A8_UNORM => (Aspect::COLOR, Usage::COLOR_ATTACHMENT),
            _ => (Aspect::COLOR, Usage::SAMPLED | Usage::TRANSFER_DST),
        };
        let info = vk::ImageCreateInfo::default()
            .image_type(vk::ImageType::TYPE_2D)
            .format(format)
            .extent(EXTENT.into())
            .mip_levels(1)
            .array_layers(2)
            .samples(vk::SampleCountFlags::TYPE_1)
            .usage(usage | Usage::TRANSFER_SRC);
        unsafe {
            let image = raw.vk().create_image(&info, None)?;
            let needs = raw.vk().get_image_memory_requirements(image);
            let allocation = vk::MemoryAllocateInfo::default()
                .allocation_size(needs.size)
                .memory_type_index(needs.memory_type_bits.trailing_zeros());
            let own_memory = raw.vk().allocate_memory(&allocation, None)?;
            raw.vk().bind_image_memory(
                image,
                alias_of.map_or(own_memory, |it| it.own_memory),
                0,
            )?;
            let view = vk::ImageViewCreateInfo::default()
                .image(image)
                .view_type(vk::ImageViewType::TYPE_2D)
                .format(format)
                .subresource_range(layer(aspects, 0));
            let view = raw.vk().create_image_view(&view, None)?;
            let image = Self { raw, image, view, aspects, own_memory };
            (0..2).try_for_each(|index| image.transition(index, Layout::UNDEFINED))?;
            Ok(image)
        }
    }

    fn run(&self, record: impl FnOnce(vk::CommandBuffer)) -> TestResult {
        self.raw.submit(record)?;
        Ok(self.raw.wait()?)
    }

    fn transition(&self, index: u32, from: Layout) -> TestResult {
        let barriers = [vk::ImageMemoryBarrier2::default()
            .image(self.image)
            .subresource_range(layer(self.aspects, index))
            .old_layout(from)
            .new_layout(Layout::GENERAL)];
        let info = vk::DependencyInfo::default().image_memory_barriers(&barriers);
        self.run(|commands| unsafe { self.raw.vk().cmd_pipeline_barrier2(commands, &info) })
    }

    /// Renders nothing to the first layer, with these operations for colour or for depth and then
    /// stencil. A clear gives white, or depth and stencil of 1.
    fn render(&self, operations: &[(LoadOp, StoreOp)]) -> TestResult {
        let clear = match self.aspects {
            Aspect::COLOR => vk::ClearValue { color: vk::ClearColorValue { float32: [1.0; 4] } },
            _ => vk::ClearValue {
                depth_stencil: vk::ClearDepthStencilValue { depth: 1.0, stencil: 1 },
            },
        };
        let attachment = |&(load, store): &_| {
            let attachment = vk::RenderingAttachmentInfo::default().image_view(self.view);
            attachment
                .image_layout(Layout::GENERAL)
                .load_op(load)
                .store_op(store)
                .clear_value(clear)
        };
        let attachments: Vec<_> = operations.iter().map(attachment).collect();
        let info = vk::RenderingInfo::default().render_area(EXTENT.into()).layer_count(1);
        let info = match &attachments[..] {
            [depth, stencil] => info.depth_attachment(depth).stencil_attachment(stencil),
            colors => info.color_attachments(colors),
        };
        self.run(|commands| unsafe {
            self.raw.vk().cmd_begin_rendering(commands, &info);
            self.raw.vk().cmd_end_rendering(commands);
        })
    }

    fn copy(aspect: Aspect, index: u32) -> [vk::BufferImageCopy; 1] {
        let layers = vk::ImageSubresourceLayers::default().aspect_mask(aspect).layer_count(1);
        let copy = vk::BufferImageCopy::default().image_extent(EXTENT.into());
        [copy.image_subresource(layers.base_array_layer(index))]
    }

    /// The first four bytes of a layer.
    fn read(&self, aspect: Aspect, index: u32) -> TestResult<u32> {
        let (copy, Raw { buffer, .. }) = (Self::copy(aspect, index), self.raw);
        self.run(|commands| unsafe {
            self.raw.vk().cmd_copy_image_to_buffer(
                commands,
                self.image,
                Layout::GENERAL,
                *buffer,
                &copy,
            );
        })?;
        Ok(self.raw.read()?)
    }
}

impl Drop for Image<'_> {
    fn drop(&mut self) {
        unsafe {
            self.raw.vk().destroy_image_view(self.view, None);
            self.raw.vk().destroy_image(self.image, None);
            self.raw.vk().free_memory(self.own_memory, None);
        }
    }
}

fn layer(aspects: Aspect, index: u32) -> vk::ImageSubresourceRange {
    let range = vk::ImageSubresourceRange::default().aspect_mask(aspects).level_count(1);
    range.base_array_layer(index).layer_count(1)
}

fn white(raw: &Raw) -> TestResult<Image<'_>> {
    let image = Image::new(raw, vk::Format::R8G8B8A8_UNORM, None)?;
    image.render(&[(LoadOp::CLEAR, StoreOp::STORE)])?;
    Ok(image)
}

#[gpu_test]
fn new_memory_is_not_zero(t: &Test) -> TestResult {
    let raw = scribbling(t)?;
    raw.submit(|_| {})?;
    raw.read()?;
    assert_eq!(raw.peek(1), UNWRITTEN);
    Ok(())
}

#[gpu_test]
fn a_transition_from_undefined_loses_its_own_layer(t: &Test) -> TestResult {
    let raw = scribbling(t)?;
    let image = white(&raw)?;
    image.transition(0, Layout::GENERAL)?;
    image.transition(1, Layout::UNDEFINED)?;
    assert_eq!(image.read(Aspect::COLOR, 0)?, WHITE);
    image.transition(0, Layout::UNDEFINED)?;
    assert_eq!(image.read(Aspect::COLOR, 0)?, SCRIBBLE);
    Ok(())
}

#[gpu_test(needs(BcTextures))]
fn a_compressed_image_is_lost_too(t: &Test) -> TestResult {
    let raw = scribbling(t)?;
    let image = Image::new(&raw, vk::Format::BC1_RGBA_UNORM_BLOCK, None)?;
    raw.submit_fills(&[7])?;
    raw.wait()?;
    image.run(|commands| unsafe {
        let copy = Image::copy(Aspect::COLOR, 1);
        raw.vk().cmd_copy_buffer_to_image(
            commands,
            raw.buffer,
            image.image,
            Layout::GENERAL,
            &copy,
        );
    })?;
    assert_eq!(image.read(Aspect::COLOR, 1)?, 7);
    image.transition(1, Layout::UNDEFINED)?;
    assert_eq!(image.read(Aspect::COLOR, 1)?, UNWRITTEN);
    Ok(())
}

#[gpu_test]
fn an_image_is_lost_as_soon_as_its_alias_is_used(t: &Test) -> TestResult {
    let raw = scribbling(t)?;
    let image = white(&raw)?;
    let _alias = Image::new(&raw, vk::Format::R8G8B8A8_UNORM, Some(&image))?;
    assert_eq!(image.read(Aspect::COLOR, 0)?, SCRIBBLE);
    Ok(())
}

#[gpu_test]
fn what_is_not_loaded_or_not_stored_is_lost(t: &Test) -> TestResult {
    let raw = scribbling(t)?;
    for (load, store, expected) in [
        (LoadOp::LOAD, StoreOp::STORE, WHITE),
        (LoadOp::LOAD, StoreOp::NONE, WHITE),
        (LoadOp::DONT_CARE, StoreOp::STORE, SCRIBBLE),
        (LoadOp::LOAD, StoreOp::DONT_CARE, SCRIBBLE),
        (LoadOp::CLEAR, StoreOp::NONE, SCRIBBLE),
    ] {
        let image = white(&raw)?;
        image.render(&[(load, store)])?;
        assert_eq!(image.read(Aspect::COLOR, 0)?, expected, "{load:?}, {store:?}");
    }
    Ok(())
}

#[gpu_test]
fn depth_and_stencil_are_lost_apart(t: &Test) -> TestResult {
    let raw = scribbling(t)?;
    let image = Image::new(&raw, vk::Format::D32_SFLOAT_S8_UINT, None)?;
    let [kept, lost] = [StoreOp::STORE, StoreOp::DONT_CARE].map(|store| (LoadOp::CLEAR, store));
    for (operations, expected) in [([kept, lost], (1.0, 0xA5)), ([lost, kept], (0.37, 1))] {
        image.render(&operations)?;
        let depth = f32::from_bits(image.read(Aspect::DEPTH, 0)?);
        assert_eq!((depth, image.read(Aspect::STENCIL, 0)? as u8), expected);
    }
    Ok(())
}

//! Images that Kiln did not make.

#![allow(unsafe_code, reason = "the tests play the engine that owns the image")]

use std::sync::Arc;

use kiln_vulkan::{Device, ForeignImage};
use vk::{ImageLayout as Layout, ImageUsageFlags as Usage};

use super::support::*;

/// Two RGBA8 pixels, made with raw calls.
struct Outsider {
    image: vk::Image,
    memory: vk::DeviceMemory,
    usage: Usage,
    device: Device,
}

const LAYERS: vk::ImageSubresourceRange = vk::ImageSubresourceRange {
    aspect_mask: vk::ImageAspectFlags::COLOR,
    base_mip_level: 0,
    level_count: 1,
    base_array_layer: 0,
    layer_count: 1,
};

impl Outsider {
    fn new(gpu: &Gpu, usage: Usage) -> TestResult<Arc<Self>> {
        let device = gpu.device().raw();
        let info = vk::ImageCreateInfo::default()
            .image_type(vk::ImageType::TYPE_2D)
            .format(vk::Format::R8G8B8A8_UNORM)
            .extent(vk::Extent3D { width: 2, height: 1, depth: 1 })
            .mip_levels(1)
            .array_layers(1)
            .samples(vk::SampleCountFlags::TYPE_1)
            .usage(usage);
        // SAFETY: every device can make this image, and the memory is what it asks for.
        unsafe {
            let image = device.create_image(&info, None)?;
            let needs = device.get_image_memory_requirements(image);
            let info = vk::MemoryAllocateInfo::default()
                .allocation_size(needs.size)
                .memory_type_index(needs.memory_type_bits.trailing_zeros());
            let memory = device.allocate_memory(&info, None)?;
            device.bind_image_memory(image, memory, 0)?;
            Ok(Arc::new(Self { image, memory, usage, device: gpu.device().clone() }))
        }
    }

    fn wrap(
        self: &Arc<Self>,
        gpu: &Gpu,
        entry: Layout,
        exit: Layout,
    ) -> kiln_vulkan::Result<Texture> {
        let desc = TextureDesc::d2(Format::Rgba8Unorm, 2, 1).name("outsider");
        let image = ForeignImage::new(self.image, desc, self.usage).layouts(entry, exit);
        // SAFETY: that describes the image, and each test keeps to the layouts.
        unsafe { gpu.wrap_image(image.owner(Arc::clone(self))) }
    }

    /// Leaves it in `TRANSFER_DST_OPTIMAL`, with no barrier after the write.
    fn clear(&self, gpu: &Gpu, color: Color) -> TestResult {
        let barriers = [vk::ImageMemoryBarrier2::default()
            .src_stage_mask(vk::PipelineStageFlags2::ALL_COMMANDS)
            .dst_stage_mask(vk::PipelineStageFlags2::CLEAR)
            .dst_access_mask(vk::AccessFlags2::TRANSFER_WRITE)
            .new_layout(Layout::TRANSFER_DST_OPTIMAL)
            .image(self.image)
            .subresource_range(LAYERS)];
        let (value, mut recorder) = (vk::ClearColorValue { float32: color }, gpu.recorder()?);
        // SAFETY: the list is recording, and the image outlives its work.
        recorder.record_raw(&[], |device, list| unsafe {
            let info = vk::DependencyInfo::default().image_memory_barriers(&barriers);
            device.cmd_pipeline_barrier2(list, &info);
            device.cmd_clear_color_image(
                list,
                self.image,
                Layout::TRANSFER_DST_OPTIMAL,
                &value,
                &[LAYERS],
            );
        })?;
        Ok(recorder.submit().map(drop)?)
    }
}

impl Drop for Outsider {
    fn drop(&mut self) {
        // SAFETY: Kiln holds a clone for as long as the GPU uses the image.
        unsafe {
            self.device.raw().destroy_image(self.image, None);
            self.device.raw().free_memory(self.memory, None);
        }
    }
}

#[gpu_test]
fn a_foreign_image_is_found_and_left_in_the_layouts_named(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let usage =
        Usage::COLOR_ATTACHMENT | Usage::SAMPLED | Usage::TRANSFER_SRC | Usage::TRANSFER_DST;
    let (outsider, green) = (Outsider::new(&gpu, usage)?, painter(&gpu, "", "vec4f(0, 1, 0, 1)")?);
    outsider.clear(&gpu, RED)?;
    let texture =
        outsider.wrap(&gpu, Layout::TRANSFER_DST_OPTIMAL, Layout::SHADER_READ_ONLY_OPTIMAL)?;
    assert_error!(
        texture.read(),
        Error::Resource(ResourceError::WrongUse { .. }),
        "layouts differ"
    );
    let mut recorder = gpu.recorder()?;
    let mut pass = recorder.render(&RenderTarget::new().color(&texture, Load::Keep))?;
    pass.bind(&green)?;
    dab(&mut pass, 1)?;
    drop(texture);
    recorder.submit()?;

    // Validation compares each entry layout with the one that the image was really left in.
    let rest = Layout::SHADER_READ_ONLY_OPTIMAL;
    let texture = outsider.wrap(&gpu, rest, rest)?;
    assert_eq!(load(&gpu, &texture, &[[0, 0], [1, 0]])?, [RED, GREEN]);
    texture.write_region(Region::d2([0, 0], [1, 1]), &unorm(BLUE))?;
    assert_row(&texture, &[BLUE, GREEN]);
    Ok(())
}

#[gpu_test]
fn a_foreign_image_waits_for_its_owners_writes_and_outlives_its_work(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let outsider = Outsider::new(&gpu, Usage::TRANSFER_SRC | Usage::TRANSFER_DST)?;
    let hold = t.layer().hold_submissions();
    outsider.clear(&gpu, RED)?;
    let texture = outsider.wrap(&gpu, Layout::TRANSFER_DST_OPTIMAL, Layout::GENERAL)?;
    let mut recorder = gpu.recorder()?;
    recorder.write_texture(&texture, Region::d2([1, 0], [1, 1]), &unorm(BLUE))?;
    let pixels = recorder.read_texture(&texture)?;
    assert_error!(recorder.render(&cleared(&texture)), Error::Command(_), "outsider");
    recorder.submit()?;
    drop(texture);
    assert_eq!(Arc::strong_count(&outsider), 2);
    drop(hold);
    assert_eq!(pixels.wait_as::<[u8; 4]>()?, [RED, BLUE].map(unorm));
    gpu.wait_idle()?;
    assert_eq!(Arc::strong_count(&outsider), 1);
    Ok(())
}

#[gpu_test]
fn layouts_that_cannot_be_are_refused(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let outsider = Outsider::new(&gpu, Usage::SAMPLED)?;
    for exit in [Layout::UNDEFINED, Layout::PREINITIALIZED, Layout::COLOR_ATTACHMENT_OPTIMAL] {
        let refused = outsider.wrap(&gpu, Layout::UNDEFINED, exit);
        assert_error!(refused, Error::Resource(ResourceError::InvalidDesc { .. }), "layout");
    }
    assert_eq!(Arc::strong_count(&outsider), 1);
    Ok(())
}

//! Passes of raw Vulkan calls, for which only the graph can add barriers.

#![expect(unsafe_code, reason = "raw calls are the subject")]

use kiln_graph::RawImage;
use kiln_graph::vulkan::ash::vk;

use crate::support::*;

#[gpu_test]
fn raw_passes_get_handles_layouts_and_barriers(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(2, 1))?);
    let mut frame = graph.frame();
    let screen = frame.import_texture("screen", &canvas);
    let (texels, image) = (frame.buffer("texels", 4), frame.texture("image", rgba(2, 1).array(2)));
    let layer = image.layer(1);
    for color in [RED, GREEN] {
        frame.pass("fill").copy_to(texels).raw(move |pass| {
            let (span, word) = (pass.buffer(texels)?, u32::from_le_bytes(unorm(color)));
            let (device, commands) = (pass.device(), pass.command_buffer());
            // SAFETY: the buffer holds four bytes there.
            unsafe { device.cmd_fill_buffer(commands, span.buffer, span.offset, 4, word) };
            Ok(())
        });
    }
    frame.pass("clear").color(layer, Load::Discard).raw(move |pass| {
        let target = pass.image(layer)?;
        let attachments = [vk::RenderingAttachmentInfo::default()
            .image_view(target.attachment_view)
            .image_layout(target.layout)
            .load_op(vk::AttachmentLoadOp::CLEAR)
            .clear_value(vk::ClearValue { color: vk::ClearColorValue { float32: BLUE } })];
        let info = vk::RenderingInfo::default()
            .render_area(vk::Extent2D { width: 2, height: 1 }.into())
            .layer_count(1)
            .color_attachments(&attachments);
        // SAFETY: the view is an attachment of that size, in that layout.
        unsafe {
            pass.device().cmd_begin_rendering(pass.command_buffer(), &info);
            pass.device().cmd_end_rendering(pass.command_buffer());
        }
        Ok(())
    });
    frame.pass("upload").copy_from(texels).copy_to(layer).raw(move |pass| {
        let (from, to) = (pass.buffer(texels)?, pass.image(layer)?);
        let layers = vk::ImageSubresourceLayers::default()
            .aspect_mask(vk::ImageAspectFlags::COLOR)
            .base_array_layer(to.range.layers().start)
            .layer_count(1);
        let copy = vk::BufferImageCopy::default()
            .buffer_offset(from.offset)
            .image_subresource(layers)
            .image_extent(vk::Extent3D { width: 1, height: 1, depth: 1 });
        let (device, commands) = (pass.device(), pass.command_buffer());
        // SAFETY: both hold one texel there.
        unsafe {
            device.cmd_copy_buffer_to_image(commands, from.buffer, to.image, to.layout, &[copy])
        };
        Ok(())
    });
    frame.pass("look").sample(layer).keep().raw(move |pass| {
        let RawImage { layout, format, .. } = pass.image(layer)?;
        assert_eq!(layout, vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL);
        assert_eq!(format, vk::Format::R8G8B8A8_UNORM);
        Ok(())
    });
    studio.add_show(&mut frame, layer, screen);
    studio.submit(frame)?;
    assert_pixels(&canvas, &[GREEN, BLUE]);
    Ok(())
}

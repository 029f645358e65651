//! Drawing without the graph, with a Vulkan call that Kiln does not wrap.

#![allow(unsafe_code, reason = "it calls Vulkan directly")]

use kiln_vulkan::ash::vk;
use kiln_vulkan::prelude::*;

const SHADER: &str = "
    @vertex fn cover(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
        return vec4f(f32(i & 1) * 4 - 1, f32(i >> 1) * 4 - 1, 0, 1);
    }
    @fragment fn paint() -> @location(0) vec4f { return vec4f(1); }";

fn main() -> kiln_vulkan::Result<()> {
    let gpu = Gpu::new(GpuOptions::default())?;
    let program = gpu.program(ProgramSource::wgsl("white", SHADER))?;
    let row =
        gpu.texture(TextureDesc::d2(Format::R8Unorm, 4, 1).usage(TextureUsage::ATTACHMENT))?;

    let mut frame = gpu.frame()?;
    let mut pass = frame.render(&RenderTarget::new().color(&row, Load::Discard))?;
    pass.bind(&gpu.pipeline(GraphicsPipelineDesc::new(&program))?)?;
    pass.draw(0..3, 0..1)?;
    pass.draw_raw(|device, commands| {
        let to_zero = vk::ClearAttachment::default().aspect_mask(vk::ImageAspectFlags::COLOR);
        let left_half = vk::Rect2D::default().extent(vk::Extent2D { width: 2, height: 1 });
        let region = vk::ClearRect::default().rect(left_half).layer_count(1);
        // SAFETY: Kiln is rendering to one colour attachment, and the region lies within it.
        unsafe { device.cmd_clear_attachments(commands, &[to_zero], &[region]) };
    })?;
    frame.submit()?;

    let pixels = row.read()?.wait()?;
    println!("drawn by Kiln, and half cleared by hand: {pixels:?}");
    assert_eq!(pixels, [0, 0, 255, 255]);
    Ok(())
}

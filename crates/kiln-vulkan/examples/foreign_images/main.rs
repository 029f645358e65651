//! Drawing into a ring of somebody else's images on somebody else's device, as with OpenXR.

#![allow(unsafe_code, reason = "the runtime's objects are raw Vulkan")]

mod runtime;

use std::sync::Arc;

use kiln_vulkan::ash::vk;
use kiln_vulkan::prelude::*;
use kiln_vulkan::{ForeignDevice, ForeignImage};

use self::runtime::{FRAMES, IMAGE_USAGE, Runtime};

const SHADER: &str = "
    var<immediate> frame: u32;
    @vertex fn cover(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
        return vec4f(f32(i & 1) * 4 - 1, f32(i >> 1) * 4 - 1, 0, 1);
    }
    @fragment fn paint() -> @location(0) vec4f { return vec4f(f32(frame) / 255, 1, 0, 1); }";

fn main() -> anyhow::Result<()> {
    let (runtime, features) = Runtime::new()?;
    let runtime = Arc::new(runtime);
    let device = ForeignDevice::new(&runtime.instance, runtime.physical, &runtime.device, features)
        .main_queue(runtime.family, 0)
        .owner(Arc::clone(&runtime));
    // SAFETY: the runtime has those features and that queue, and uses it only when it is lent.
    let gpu = unsafe { Gpu::adopt(device, GpuOptions::default()) }?;

    let wrap = |&raw| {
        let desc = TextureDesc::d2(Format::Rgba8Unorm, 1, 1).name("eye");
        // OpenXR gives and takes its images in `COLOR_ATTACHMENT_OPTIMAL`.
        let image = ForeignImage::new(raw, desc, IMAGE_USAGE)
            .layouts(vk::ImageLayout::UNDEFINED, vk::ImageLayout::TRANSFER_SRC_OPTIMAL);
        // SAFETY: the runtime made it so, and the GPU keeps the runtime alive.
        unsafe { gpu.wrap_image(image) }
    };
    let ring = runtime.images.iter().map(wrap).collect::<Result<Vec<_>, _>>()?;
    let program = gpu.program(ProgramSource::wgsl("frame number", SHADER))?;
    let pipeline = gpu.pipeline(GraphicsPipelineDesc::new(&program))?;

    for number in 1..=FRAMES {
        let (index, last_use) = runtime.acquire(number);
        let mut frame = gpu.frame()?;
        // SAFETY: both are the runtime's timelines, which count frames.
        unsafe {
            frame.wait_semaphore(runtime.shown, last_use);
            frame.signal_semaphore(runtime.drawn, number);
        }
        let mut pass = frame.render(&RenderTarget::new().color(&ring[index], Load::Discard))?;
        pass.bind(&pipeline)?;
        pass.push(&(number as u32))?;
        pass.draw(0..3, 0..1)?;
        frame.submit()?;
        // SAFETY: the queue is lent, and the frame is submitted.
        gpu.with_queue(|queue| unsafe { runtime.show(queue, number) })??;
    }

    let mut recorder = gpu.recorder()?;
    // SAFETY: the buffer has a pixel for each frame, and the last of them is on its way.
    let display = unsafe {
        recorder.wait_semaphore(runtime.shown, FRAMES);
        gpu.wrap_buffer("display", runtime.display, FRAMES * 4, ())?
    };
    let shown = recorder.read_buffer(&display)?;
    recorder.submit()?;

    let shown: Vec<[u8; 4]> = shown.wait_as()?;
    println!("{FRAMES} frames through {} images: {shown:?}", ring.len());
    assert!(shown.into_iter().eq((1..=FRAMES as u8).map(|number| [number, 255, 0, 255])));
    Ok(())
}

//! An engine with its own ash instance, device, allocator and command buffers adopts only Kiln's
//! pipeline cache. `engine.rs` is the engine, and knows nothing of Kiln.

#![allow(unsafe_code, reason = "the engine calls Vulkan itself")]

mod engine;

use anyhow::{Result, ensure};
use kiln_vulkan::ash::vk;
use kiln_vulkan::desc::{Blend, Format, GraphicsPipelineDesc, TargetDesc};
use kiln_vulkan::shader::ProgramSource;
use kiln_vulkan::{
    Device, DeviceFeatures, DeviceOptions, PipelineBinder, PipelineCache, PipelineCacheOptions,
    PipelineLayout,
};

use self::engine::{Adapter, Engine};

const SHADER: &str = "
    var<immediate> color: vec4f;

    @vertex fn cover(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
        return vec4f(f32(i & 1) * 4 - 1, f32(i >> 1) * 4 - 1, 0, 1);
    }

    @fragment fn paint() -> @location(0) vec4f {
        return color;
    }";

fn main() -> Result<()> {
    // Kiln says what to enable, and the engine creates the device.
    let adapter = Adapter::new()?;
    let (instance, physical) = (adapter.instance.clone(), adapter.physical);
    // SAFETY: the instance is Vulkan 1.3, and the physical device is one of its own.
    let mut features =
        unsafe { DeviceFeatures::query(&instance, physical, &DeviceOptions::default()) }?;
    let extensions = features.extensions().to_vec();
    let engine = Engine::new(adapter, &extensions, &mut features.chain())?;

    // SAFETY: the device has those features, and `engine` outlives everything made below.
    let device = unsafe { Device::adopt(&instance, physical, &engine.device, features) };
    draw_with_kiln(&engine, &device)?;
    drop(device);

    // Kiln has destroyed what it made and nothing else, so the engine carries on.
    let cleared = engine.render(|_| Ok(()))?;
    ensure!(cleared == [0; 4], "an empty frame gave {cleared:?}");
    Ok(())
}

fn draw_with_kiln(engine: &Engine, device: &Device) -> Result<()> {
    let cache = PipelineCache::new(device, PipelineCacheOptions::default())?;
    let program = cache.program(ProgramSource::wgsl("paint", SHADER))?;
    let opaque = cache.pipeline(GraphicsPipelineDesc::new(&program))?;
    let glow = cache.pipeline(GraphicsPipelineDesc::new(&program).blend(Blend::ADDITIVE))?;
    let target = cache.target(&TargetDesc::new().color(Format::Rgba8Unorm))?;
    let mut binder = PipelineBinder::new(&cache);

    // While the pin is held, no pipeline that this frame binds can be destroyed.
    let pin = device.pin();
    let pixel = engine.render(|commands| {
        binder.set_target(&target);
        for (pipeline, color) in
            [(&opaque, [1.0_f32, 0.0, 0.0, 1.0]), (&glow, [0.0, 1.0, 0.0, 1.0])]
        {
            // SAFETY: the pin is held, and `commands` is rendering to one RGBA8 image.
            unsafe {
                binder.select(pipeline)?;
                let Some(needs) = binder.flush(commands)? else { continue };
                push_and_draw(engine, commands, needs.layout.raw(), color);
            }
        }
        Ok(())
    })?;
    binder.reset();
    drop(pin);

    ensure!(pixel == [255, 255, 0, 255], "red plus green gave {pixel:?}");
    println!("red plus green is {pixel:?}\n{}", cache.stats());
    Ok(())
}

/// # Safety
/// `commands` is rendering, with a pipeline of this layout bound.
unsafe fn push_and_draw(
    engine: &Engine,
    commands: vk::CommandBuffer,
    layout: vk::PipelineLayout,
    color: [f32; 4],
) {
    let stages = PipelineLayout::raw_push_stages();
    // SAFETY: by the caller's promise.
    unsafe {
        engine.device.cmd_push_constants(commands, layout, stages, 0, bytemuck::bytes_of(&color));
        engine.device.cmd_draw(commands, 3, 1, 0, 0);
    }
}

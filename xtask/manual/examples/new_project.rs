//! The `main.rs` of the project that `cargo xtask install` starts, whose only dependency is
//! kiln-vulkan.

use kiln_vulkan::prelude::*;

/// Covers the top half of the target.
const SHADER: &str = "
    @vertex fn vs(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
        return vec4f(f32(i & 1) * 4 - 1, f32(i >> 1) * 2, 0, 1);
    }
    @fragment fn fs() -> @location(0) vec4f { return vec4f(1, 0.2, 0, 1); }";

fn main() -> kiln_vulkan::Result<()> {
    let gpu = Gpu::new(GpuOptions::default())?;
    let program = gpu.program(ProgramSource::wgsl("half", SHADER))?;
    let pipeline = gpu.pipeline(GraphicsPipelineDesc::new(&program))?;
    let column = TextureDesc::d2(Format::Rgba8Unorm, 1, 2).usage(TextureUsage::ATTACHMENT);
    let column = gpu.texture(column)?;

    let mut recorder = gpu.recorder()?;
    let mut pass = recorder.render(&RenderTarget::new().color(&column, Load::Clear(BLACK)))?;
    pass.bind(&pipeline)?;
    pass.draw(0..3, 0..1)?;
    recorder.submit()?;

    assert_eq!(column.read()?.wait_as::<[u8; 4]>()?, [[255, 51, 0, 255], [0, 0, 0, 255]]);
    Ok(())
}

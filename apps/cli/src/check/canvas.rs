//! Drawing a row of pixels, and comparing it with what it should be.

use anyhow::ensure;
use kiln_vulkan::prelude::*;

pub(super) type SelfTest = fn(&Gpu) -> anyhow::Result<()>;
pub(super) type Pixel = [u8; 4];

pub(super) const UNDRAWN: Pixel = [0, 0, 0, 255];
pub(super) const RED: Pixel = [255, 0, 0, 255];
pub(super) const GREEN: Pixel = [0, 255, 0, 255];
pub(super) const BLUE: Pixel = [0, 0, 255, 255];

/// Vulkan leaves rounding in filters, blends and conversions to the device.
const TOLERANCE: u8 = 4;

/// Vertices 0 to 2 cover the target at a depth of one half.
pub(super) const COVER: &str = "
    @vertex fn cover(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
        return vec4f(f32(i & 1) * 4 - 1, f32(i >> 1) * 4 - 1, 0.5, 1);
    }";

/// A texture and its sampler, as `image` and `filtered` in slot 0.
pub(super) const TEXTURE: &str = "
    @group(0) @binding(0) var image: texture_2d<f32>;
    @group(0) @binding(0) var filtered: sampler;";

/// Covers the target with `color`, a WGSL expression that may use `declarations` and the pixel `at`.
pub(super) fn painter(gpu: &Gpu, declarations: &str, color: &str) -> kiln_vulkan::Result<Program> {
    let source = format!(
        "{declarations} {COVER}
        @fragment fn paint(@builtin(position) at: vec4f) -> @location(0) vec4f {{ return {color}; }}"
    );
    gpu.program(ProgramSource::wgsl("self-test", source))
}

/// Covers the target with the [`Pixel`] that was pushed.
pub(super) fn flat(gpu: &Gpu) -> kiln_vulkan::Result<GraphicsPipelineDesc<Program>> {
    let program = painter(gpu, "var<immediate> color: u32;", "unpack4x8unorm(color)")?;
    Ok(GraphicsPipelineDesc::new(&program))
}

pub(super) fn attachment(format: Format, width: u32, height: u32) -> TextureDesc {
    TextureDesc::d2(format, width, height).usage(TextureUsage::ATTACHMENT)
}

pub(super) fn texture_of(gpu: &Gpu, row: &[Pixel]) -> kiln_vulkan::Result<Texture> {
    let texture = gpu.texture(TextureDesc::d2(Format::Rgba8Unorm, row.len() as u32, 1))?;
    texture.write(row)?;
    Ok(texture)
}

/// Draws three vertices to pixel `x` alone.
pub(super) fn draw_pixel(pass: &mut Pass, x: u32) -> kiln_vulkan::Result<()> {
    pass.set_scissor([x, 0], [1, 1]);
    pass.draw(0..3, 0..1)
}

/// The pixels after one pass over a black picture.
pub(super) fn draw(
    gpu: &Gpu,
    [width, height]: [u32; 2],
    record: impl FnOnce(&mut Pass) -> kiln_vulkan::Result<()>,
) -> kiln_vulkan::Result<Vec<Pixel>> {
    let picture = gpu.texture(attachment(Format::Rgba8Unorm, width, height))?;
    let mut recorder = gpu.recorder()?;
    record(&mut recorder.render(&RenderTarget::new().color(&picture, Load::Clear(BLACK)))?)?;
    recorder.submit()?;
    picture.read()?.wait_as()
}

/// Fails unless one pass turns a black row into `expected`.
pub(super) fn expect_row(
    gpu: &Gpu,
    expected: &[Pixel],
    record: impl FnOnce(&mut Pass) -> kiln_vulkan::Result<()>,
) -> anyhow::Result<()> {
    compare(&draw(gpu, [expected.len() as u32, 1], record)?, expected)
}

pub(super) fn compare(actual: &[Pixel], expected: &[Pixel]) -> anyhow::Result<()> {
    let mut channels = actual.as_flattened().iter().zip(expected.as_flattened());
    let is_near =
        actual.len() == expected.len() && channels.all(|(a, b)| a.abs_diff(*b) <= TOLERANCE);
    ensure!(is_near, "read {actual:?}, expected {expected:?}");
    Ok(())
}

/// For what WGSL cannot say, since a player has no GLSL compiler. Each file is what glslang makes
/// of the source beside it.
macro_rules! spirv {
    ($file:literal) => {
        ProgramSource::spirv($file, include_bytes!(concat!("shaders/", $file, ".spv")).as_slice())
    };
}
pub(super) use spirv;

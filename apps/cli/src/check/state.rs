//! Self-tests of optional pipeline state.

use kiln_vulkan::desc::{Conservative, LogicOp};
use kiln_vulkan::prelude::*;

use super::canvas::{
    BLUE, COVER, GREEN, RED, UNDRAWN, attachment, compare, draw, draw_pixel, expect_row, flat,
};

/// Draws red, and then `desc` over it.
fn over_red(
    gpu: &Gpu,
    pass: &mut Pass,
    desc: GraphicsPipelineDesc<Program>,
) -> kiln_vulkan::Result<()> {
    pass.bind(&gpu.pipeline(flat(gpu)?)?)?;
    pass.push(&RED)?;
    pass.draw(0..3, 0..1)?;
    pass.bind(&gpu.pipeline(desc)?)?;
    pass.push(&[255_u8, 255, 0, 0])?;
    pass.draw(0..3, 0..1)
}

/// The second output says how much of what is there gets covered.
pub(super) fn dual_source_blend(gpu: &Gpu) -> anyhow::Result<()> {
    const SOURCE: &str = "
        enable dual_source_blending;
        struct Sources { @location(0) @blend_src(0) color: vec4f, @location(0) @blend_src(1) cover: vec4f }
        @fragment fn paint() -> Sources { return Sources(vec4f(0, 0, 0, 1), vec4f(0.6, 0, 0, 1)); }";
    let program = gpu.program(ProgramSource::wgsl("self-test", format!("{SOURCE} {COVER}")))?;
    let desc = GraphicsPipelineDesc::new(&program).blend(Blend::DUAL_SOURCE);
    expect_row(gpu, &[[102, 0, 0, 255]], |pass| over_red(gpu, pass, desc))
}

pub(super) fn logic_op(gpu: &Gpu) -> anyhow::Result<()> {
    expect_row(gpu, &[GREEN], |pass| over_red(gpu, pass, flat(gpu)?.logic_op(LogicOp::Xor)))
}

/// The stored depth is within the second pixel's bounds alone.
pub(super) fn depth_bounds(gpu: &Gpu) -> anyhow::Result<()> {
    let picture = gpu.texture(attachment(Format::Rgba8Unorm, 2, 1))?;
    let depth = gpu.texture(attachment(gpu.depth_format(), 2, 1))?;
    let target = RenderTarget::new().color(&picture, Load::Clear(BLACK));
    let mut recorder = gpu.recorder()?;
    let mut pass = recorder.render(&target.depth(&depth, Load::Clear(0.9)))?;
    for (x, min, max) in [(0, 0.4, 0.6), (1, 0.8, 1.0)] {
        pass.bind(&gpu.pipeline(flat(gpu)?.depth_bounds(min, max))?)?;
        pass.push(&BLUE)?;
        draw_pixel(&mut pass, x)?;
    }
    recorder.submit()?;
    compare(&picture.read()?.wait_as()?, &[UNDRAWN, BLUE])
}

/// Green, at the `position` of vertex `i`.
fn shape(gpu: &Gpu, position: &str) -> kiln_vulkan::Result<GraphicsPipelineDesc<Program>> {
    let source = format!(
        "@vertex fn place(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {{
            return vec4f({position}, 0, 1);
        }}
        @fragment fn paint() -> @location(0) vec4f {{ return vec4f(0, 1, 0, 1); }}"
    );
    Ok(GraphicsPipelineDesc::new(&gpu.program(ProgramSource::wgsl("self-test", source))?))
}

/// An upright line through the middle of five columns.
pub(super) fn wide_lines(gpu: &Gpu) -> anyhow::Result<()> {
    let desc = shape(gpu, "0, f32(i) * 2 - 1")?.topology(Topology::Lines).line_width(3.0);
    let pixels = draw(gpu, [5, 5], |pass| {
        pass.bind(&gpu.pipeline(desc)?)?;
        pass.draw(0..2, 0..1)
    })?;
    compare(&pixels[10..15], &[UNDRAWN, GREEN, GREEN, GREEN, UNDRAWN])
}

/// A triangle within the first pixel, which misses its centre.
pub(super) fn conservative_raster(gpu: &Gpu) -> anyhow::Result<()> {
    let desc = shape(gpu, "f32(i & 1) * 0.2 - 0.9, f32(i >> 1) * 0.4 - 0.8")?;
    expect_row(gpu, &[GREEN, UNDRAWN], |pass| {
        pass.bind(&gpu.pipeline(desc.conservative(Conservative::Overestimate))?)?;
        pass.draw(0..3, 0..1)
    })
}

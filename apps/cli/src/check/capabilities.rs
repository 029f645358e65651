//! A self-test of each optional capability.

use std::time::Duration;

use anyhow::{Context, ensure};
use kiln_vulkan::prelude::*;

use super::basics::bind_points;
use super::canvas::{
    BLUE, GREEN, RED, SelfTest, TEXTURE, UNDRAWN, draw, draw_pixel, expect_row, flat, painter,
    spirv, texture_of,
};
use super::{draws, queues, resources, state};

/// The self-test of `capability`, or why there is none.
pub(super) fn self_test(capability: Capability) -> Result<SelfTest, &'static str> {
    Ok(match capability {
        Capability::DynamicState3 => blend_state,
        Capability::PipelineLibrary => linking,
        Capability::PushDescriptors => descriptors_for_each_draw,
        Capability::Bindless => bindless,
        Capability::Ycbcr => ycbcr,
        Capability::Tessellation => tessellation,
        Capability::Geometry => geometry,
        Capability::Wireframe => wireframe,
        Capability::Anisotropy => anisotropy,
        Capability::BcTextures => bc1,
        Capability::MultiDrawIndirect => indirect_draws,
        Capability::Timestamps => timestamps,
        Capability::DeviceAddress => resources::device_address,
        Capability::IndirectCount => draws::indirect_count,
        Capability::ConditionalRendering => draws::conditions,
        Capability::ViewportArrays => draws::viewports,
        Capability::DualSourceBlend => state::dual_source_blend,
        Capability::LogicOps => state::logic_op,
        Capability::DepthBounds => state::depth_bounds,
        Capability::WideLines => state::wide_lines,
        Capability::ConservativeRaster => state::conservative_raster,
        Capability::LocalRead => draws::local_read,
        Capability::AstcTextures => resources::astc,
        Capability::Etc2Textures => resources::etc2,
        Capability::MinMaxSamplers => resources::min_max,
        Capability::PreciseOcclusion => draws::occlusion,
        Capability::PipelineStatistics => draws::statistics,
        Capability::BindlessStorageImages => resources::storage_image_table,
        Capability::MeshShaders => draws::meshes,
        Capability::RayQuery => resources::ray_query,
        Capability::AsyncCompute => queues::async_compute,
        Capability::TransferQueue => queues::transfer,
        Capability::Present | Capability::HdrColorSpaces => {
            return Err("it needs a window, so run kiln-demo");
        }
        _ => return Err("this command has no test of it"),
    })
}

/// Whether Kiln gives the same result by other means on a device without `capability`.
pub(super) fn has_fallback(capability: Capability) -> bool {
    use Capability::*;
    matches!(
        capability,
        DynamicState3
            | PipelineLibrary
            | PushDescriptors
            | MultiDrawIndirect
            | AsyncCompute
            | TransferQueue
    )
}

/// One program with three blend states, each drawn over red.
fn blend_state(gpu: &Gpu) -> anyhow::Result<()> {
    let plain = flat(gpu)?;
    let states = [
        plain.clone(),
        plain.clone().blend(Blend::ADDITIVE),
        plain.clone().write_mask(ColorMask::B),
    ];
    expect_row(gpu, &[[0, 255, 255, 255], [255; 4], [255, 0, 255, 255]], |pass| {
        for (x, state) in (0..).zip(states) {
            for (desc, color) in [(plain.clone(), RED), (state, [0, 255, 255, 255])] {
                pass.bind(&gpu.pipeline(desc)?)?;
                pass.push(&color)?;
                draw_pixel(pass, x)?;
            }
        }
        Ok(())
    })
}

/// A new pipeline as it is first linked, and again once it has been optimised.
fn linking(gpu: &Gpu) -> anyhow::Result<()> {
    let program = painter(gpu, "", "vec4f(at.x * 0.4, 0, 1, 1)")?;
    let pipeline = gpu.pipeline(GraphicsPipelineDesc::new(&program))?;
    for age in ["at first", "once optimised"] {
        expect_row(gpu, &[[51, 0, 255, 255], [153, 0, 255, 255]], |pass| {
            pass.bind(&pipeline)?;
            pass.draw(0..3, 0..1)
        })
        .context(age)?;
        gpu.pipelines().wait_idle();
    }
    Ok(())
}

fn descriptors_for_each_draw(gpu: &Gpu) -> anyhow::Result<()> {
    let declarations = format!("{TEXTURE} @group(0) @binding(1) var<uniform> tint: vec4f;");
    let program = painter(gpu, &declarations, "tint * textureSample(image, filtered, vec2f())")?;
    expect_row(gpu, &[RED, [0, 51, 0, 255], BLUE], |pass| {
        pass.bind(&gpu.pipeline(GraphicsPipelineDesc::new(&program))?)?;
        for (x, color, tint) in [(0, RED, 1.0_f32), (1, GREEN, 0.2), (2, BLUE, 1.0)] {
            pass.texture(0, &texture_of(gpu, &[color])?, &gpu.sampler(SamplerDesc::NEAREST)?)?;
            pass.uniform(1, &[tint, tint, tint, 1.0])?;
            draw_pixel(pass, x)?;
        }
        Ok(())
    })
}

/// Neighbouring pixels of one draw index different textures.
fn bindless(gpu: &Gpu) -> anyhow::Result<()> {
    const TABLE: &str = "
        @group(1) @binding(0) var textures: binding_array<texture_2d<f32>>;
        var<immediate> indices: vec4u;";
    let program = painter(gpu, TABLE, "textureLoad(textures[indices[u32(at.x)]], vec2(0), 0)")?;
    let (tables, colors) = (gpu.bindless()?, [BLUE, GREEN, RED, GREEN]);
    let mut indices = [0; 4];
    for (index, color) in indices.iter_mut().zip(colors) {
        *index = tables.index(tables.add(&texture_of(gpu, &[color])?)?)?;
    }
    expect_row(gpu, &colors, |pass| {
        pass.bind(&gpu.pipeline(GraphicsPipelineDesc::new(&program))?)?;
        pass.set(1, &tables)?;
        pass.push(&indices)?;
        pass.draw(0..3, 0..1)
    })
}

/// BT.709 encodes red as 63, 102 and 240.
fn ycbcr(gpu: &Gpu) -> anyhow::Result<()> {
    let conversion = YcbcrConversion::BT709;
    let frame = gpu.texture(TextureDesc::ycbcr(conversion, 2, 2))?;
    frame.write(&[63_u8, 63, 63, 63, 102, 240])?;
    let program = painter(gpu, TEXTURE, "textureSampleLevel(image, filtered, vec2f(0.5), 0)")?;
    expect_row(gpu, &[RED], |pass| {
        pass.bind(&gpu.pipeline(GraphicsPipelineDesc::new(&program.ycbcr("image", conversion)?))?)?;
        pass.image(0, &frame)?;
        pass.draw(0..3, 0..1)
    })
}

/// Draws one vertex through `stages`, which make of it a green square over the left pixel of two.
fn expand_a_vertex(gpu: &Gpu, stages: ProgramSource, topology: Topology) -> anyhow::Result<()> {
    let program = gpu.program(spirv!("origin.vert").and(stages).and(spirv!("green.frag")))?;
    expect_row(gpu, &[GREEN, UNDRAWN], |pass| {
        pass.bind(&gpu.pipeline(GraphicsPipelineDesc::new(&program).topology(topology))?)?;
        pass.draw(0..1, 0..1)
    })
}

fn tessellation(gpu: &Gpu) -> anyhow::Result<()> {
    expand_a_vertex(gpu, spirv!("square.tesc").and(spirv!("square.tese")), Topology::Patches(1))
}

fn geometry(gpu: &Gpu) -> anyhow::Result<()> {
    expand_a_vertex(gpu, spirv!("square.geom"), Topology::Points)
}

/// A triangle whose lower edge runs through the middle of row 14, of 16.
fn wireframe(gpu: &Gpu) -> anyhow::Result<()> {
    const SOURCE: &str = "
        @vertex fn place(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
            return vec4f(f32(i) * 0.9 - 0.9, select(-0.8125, 0.9, i == 1), 0, 1);
        }
        @fragment fn paint() -> @location(0) vec4f { return vec4f(0, 1, 0, 1); }";
    let desc = GraphicsPipelineDesc::new(&gpu.program(ProgramSource::wgsl("self-test", SOURCE))?);
    let pixels = draw(gpu, [16, 16], |pass| {
        pass.bind(&gpu.pipeline(desc.wireframe(true))?)?;
        pass.draw(0..3, 0..1)
    })?;
    let [inside, edge] = [9, 14].map(|y| pixels[y * 16 + 8]);
    ensure!([inside, edge] == [UNDRAWN, GREEN], "read {inside:?} inside and {edge:?} on the edge");
    Ok(())
}

/// A footprint of 4 texels by 1 takes the red mip 2 from a round filter, and green from a long one.
fn anisotropy(gpu: &Gpu) -> anyhow::Result<()> {
    let texture = gpu.texture(TextureDesc::d2(Format::Rgba8Unorm, 4, 4).mips(Mips::Full))?;
    texture.write(&[GREEN; 16])?;
    texture.mip(1)?.write(&[GREEN; 4])?;
    texture.mip(2)?.write(&[RED])?;
    let program = painter(gpu, TEXTURE, "textureSample(image, filtered, at.xy * vec2f(1, 0.25))")?;
    let pixels = draw(gpu, [1, 1], |pass| {
        pass.bind(&gpu.pipeline(GraphicsPipelineDesc::new(&program))?)?;
        pass.texture(0, &texture, &gpu.sampler(SamplerDesc::LINEAR.anisotropy(16))?)?;
        pass.draw(0..3, 0..1)
    })?;
    // How much sharper is up to the device.
    let [red, green, ..] = pixels[0];
    ensure!(green > red, "read {:?}, expected mostly green", pixels[0]);
    Ok(())
}

/// A block whose colours are red and blue, and whose first row alternates between them.
fn bc1(gpu: &Gpu) -> anyhow::Result<()> {
    let block = [0x00, 0xF8, 0x1F, 0x00, 0b01_00_01_00, 0, 0, 0];
    resources::expect_block(gpu, Format::Bc1Unorm, &block, &[RED, BLUE, RED, BLUE])
}

fn indirect_draws(gpu: &Gpu) -> anyhow::Result<()> {
    let draws = gpu.buffer_from("draws", BufferKind::Static, &[[1_u32, 1, 0, 0], [2, 1, 2, 0]])?;
    expect_row(gpu, &[RED, UNDRAWN, BLUE, RED], |pass| {
        bind_points(gpu, pass)?;
        pass.draw_indirect(&draws)
    })
}

/// A clock that runs backwards wraps round to a very long time.
fn timestamps(gpu: &Gpu) -> anyhow::Result<()> {
    let mut stamps = Vec::new();
    expect_row(gpu, &[BLUE], |pass| {
        pass.bind(&gpu.pipeline(flat(gpu)?)?)?;
        pass.push(&BLUE)?;
        stamps.push(pass.timestamp()?);
        pass.draw(0..3, 0..1)?;
        stamps.push(pass.timestamp()?);
        Ok(())
    })?;
    let took = stamps[1].since(&stamps[0])?.context("no timestamp was written")?;
    ensure!(took < Duration::from_secs(30), "one pixel took {took:?}");
    Ok(())
}

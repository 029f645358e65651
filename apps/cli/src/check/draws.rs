//! Self-tests of optional ways to draw, and of counting what was drawn.

use anyhow::{Context, ensure};
use kiln_vulkan::prelude::*;
use kiln_vulkan::{Error, PipelineError};

use super::basics::bind_points;
use super::canvas::{
    BLUE, COVER, GREEN, RED, UNDRAWN, attachment, compare, draw_pixel, expect_row, flat, spirv,
};

pub(super) fn indirect_count(gpu: &Gpu) -> anyhow::Result<()> {
    let draws = gpu.buffer_from("draws", BufferKind::Static, &[[2_u32, 1, 1, 0], [1, 1, 3, 0]])?;
    let count = gpu.buffer_from("count", BufferKind::Static, &[1_u32])?;
    expect_row(gpu, &[UNDRAWN, GREEN, BLUE, UNDRAWN], |pass| {
        bind_points(gpu, pass)?;
        pass.draw_indirect_count(&draws, &count)
    })
}

pub(super) fn conditions(gpu: &Gpu) -> anyhow::Result<()> {
    let flags = gpu.buffer_from("flags", BufferKind::Static, &[0_u32, 1])?;
    expect_row(gpu, &[UNDRAWN, RED], |pass| {
        pass.bind(&gpu.pipeline(flat(gpu)?)?)?;
        pass.push(&RED)?;
        (0..2).try_for_each(|x| {
            pass.set_condition(flags.slice(4 * u64::from(x)..))?;
            draw_pixel(pass, x)
        })
    })
}

/// Where a vertex shader cannot choose a viewport, only the first is tried.
pub(super) fn viewports(gpu: &Gpu) -> anyhow::Result<()> {
    let (program, second) = match gpu.program(spirv!("viewport.vert").and(spirv!("green.frag"))) {
        Err(Error::Pipeline(PipelineError::Unsupported { .. })) => {
            (gpu.program(cover().and(spirv!("green.frag")))?, UNDRAWN)
        }
        program => (program?, GREEN),
    };
    expect_row(gpu, &[second, UNDRAWN, GREEN], |pass| {
        pass.bind(&gpu.pipeline(GraphicsPipelineDesc::new(&program))?)?;
        pass.set_viewports(&[2.0, 0.0].map(|x| Viewport::new([x, 0.0], [1.0; 2])))?;
        pass.draw(0..3, 0..2)
    })
}

pub(super) fn cover() -> ProgramSource {
    ProgramSource::wgsl("self-test", COVER)
}

/// Each draw moves the pixel's colour one channel on.
pub(super) fn local_read(gpu: &Gpu) -> anyhow::Result<()> {
    let usage = TextureUsage::ATTACHMENT | TextureUsage::INPUT_ATTACHMENT;
    let picture = gpu.texture(attachment(Format::Rgba8Unorm, 2, 1).usage(usage))?;
    let program = gpu.program(cover().and(spirv!("rotate.frag")))?;
    let target = RenderTarget::new().color(&picture, Load::Clear([1.0, 0.0, 0.0, 1.0]));
    let mut recorder = gpu.recorder()?;
    let mut pass = recorder.render(&target.input_attachment())?;
    pass.bind(&gpu.pipeline(GraphicsPipelineDesc::new(&program))?)?;
    pass.draw(0..3, 0..1)?;
    draw_pixel(&mut pass, 1)?;
    recorder.submit()?;
    compare(&picture.read()?.wait_as()?, &[GREEN, BLUE])
}

/// A task shader launches two meshes, and tells them to begin at the second of four pixels.
pub(super) fn meshes(gpu: &Gpu) -> anyhow::Result<()> {
    const SOURCE: &str = "
        enable wgpu_mesh_shader;
        struct Payload { first: u32 }
        struct Vertex { @builtin(position) at: vec4f }
        struct Primitive { @builtin(triangle_indices) corners: vec3u }
        struct Meshlet {
            @builtin(vertices) vertices: array<Vertex, 3>,
            @builtin(primitives) primitives: array<Primitive, 1>,
            @builtin(vertex_count) vertex_count: u32,
            @builtin(primitive_count) primitive_count: u32,
        }
        var<task_payload> payload: Payload;
        var<workgroup> meshlet: Meshlet;
        @task @payload(payload) @workgroup_size(1) fn launch() -> @builtin(mesh_task_size) vec3u {
            payload.first = 1;
            return vec3u(2, 1, 1);
        }
        @mesh(meshlet) @payload(payload) @workgroup_size(1)
        fn build(@builtin(workgroup_id) group: vec3u) {
            let left = f32(payload.first + group.x) / 2 - 1;
            meshlet.vertex_count = 3;
            meshlet.primitive_count = 1;
            meshlet.vertices[0] = Vertex(vec4f(left, -1, 0, 1));
            meshlet.vertices[1] = Vertex(vec4f(left + 0.5, -1, 0, 1));
            meshlet.vertices[2] = Vertex(vec4f(left + 0.25, 1, 0, 1));
            meshlet.primitives[0] = Primitive(vec3u(0, 1, 2));
        }
        @fragment fn paint() -> @location(0) vec4f { return vec4f(0, 1, 0, 1); }";
    let program = gpu.program(ProgramSource::wgsl("self-test", SOURCE))?;
    expect_row(gpu, &[UNDRAWN, GREEN, GREEN, UNDRAWN], |pass| {
        pass.bind(&gpu.pipeline(GraphicsPipelineDesc::new(&program))?)?;
        pass.draw_mesh_tasks([1; 3])
    })
}

/// Draws all four points of a row within a query, and returns that.
fn counted<Q>(
    gpu: &Gpu,
    begin: impl FnOnce(&mut Pass) -> kiln_vulkan::Result<()>,
    end: impl FnOnce(&mut Pass) -> kiln_vulkan::Result<Q>,
) -> anyhow::Result<Q> {
    let mut query = None;
    expect_row(gpu, &[RED, GREEN, BLUE, RED], |pass| {
        bind_points(gpu, pass)?;
        begin(pass)?;
        pass.draw(0..4, 0..1)?;
        end(pass).map(|ended| query = Some(ended))
    })?;
    query.context("the pass was not recorded")
}

pub(super) fn occlusion(gpu: &Gpu) -> anyhow::Result<()> {
    let query =
        counted(gpu, |pass| pass.begin_occlusion(Occlusion::Count), |pass| pass.end_occlusion())?;
    let samples = query.samples()?;
    ensure!(samples == Some(4), "counted {samples:?} samples, expected 4");
    Ok(())
}

pub(super) fn statistics(gpu: &Gpu) -> anyhow::Result<()> {
    let query = counted(gpu, |pass| pass.begin_statistics(), |pass| pass.end_statistics())?;
    let vertices = query.statistics()?.map(|it| it.input_vertices);
    ensure!(vertices == Some(4), "counted {vertices:?} vertices, expected 4");
    Ok(())
}

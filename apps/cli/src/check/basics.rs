//! Self-tests of what every device can do.

use anyhow::ensure;
use kiln_vulkan::prelude::*;

use super::canvas::{
    BLUE, GREEN, RED, SelfTest, UNDRAWN, attachment, compare, draw_pixel, expect_row, flat,
    texture_of,
};

pub(super) const ALL: [(&str, SelfTest); 6] = [
    ("buffers", buffers),
    ("mips", mips),
    ("compute", compute),
    ("vertices", vertices),
    ("depth and stencil", depth_and_stencil),
    ("multisampling", multisampling),
];

/// Writes part of each kind of buffer, and fills part of one on the GPU.
fn buffers(gpu: &Gpu) -> anyhow::Result<()> {
    for kind in [BufferKind::Static, BufferKind::Stream, BufferKind::Storage] {
        let source = gpu.buffer_from("source", kind, &[1_u32, 2, 3, 4])?;
        source.write_at(4, &[7_u32])?;
        let copy = gpu.buffer(BufferDesc::new(BufferKind::Storage, 16))?;
        let mut recorder = gpu.recorder()?;
        recorder.copy_buffer(&source, &copy)?;
        recorder.fill_buffer(copy.slice(12..), 9)?;
        recorder.submit()?;
        let words: Vec<u32> = copy.read()?.wait_as()?;
        ensure!(words == [1, 7, 3, 9], "{kind:?}: read {words:?}, expected [1, 7, 3, 9]");
    }
    Ok(())
}

fn mips(gpu: &Gpu) -> anyhow::Result<()> {
    let texture = gpu.texture(TextureDesc::d2(Format::Rgba8Unorm, 2, 2).mips(Mips::Full))?;
    texture.write(&[RED, GREEN, GREEN, BLUE])?;
    texture.generate_mips()?;
    compare(&texture.mip(1)?.read()?.wait_as()?, &[[64, 128, 64, 255]])
}

/// Two dispatches, of which the second needs the first one's result.
fn compute(gpu: &Gpu) -> anyhow::Result<()> {
    const SOURCE: &str = "
        @group(0) @binding(0) var<storage, read_write> sums: array<u32>;
        @group(0) @binding(1) var image: texture_2d<f32>;
        @compute @workgroup_size(2) fn add(@builtin(global_invocation_id) id: vec3u) {
            sums[id.x] = sums[id.x] * 10 + u32(textureLoad(image, id.xy, 0).g) + 1;
        }";
    let program = gpu.program(ProgramSource::wgsl("self-test", SOURCE))?;
    let sums = gpu.buffer_from("sums", BufferKind::Storage, &[3_u32, 4])?;
    let mut recorder = gpu.recorder()?;
    recorder.bind_compute(&gpu.compute_pipeline(ComputePipelineDesc::new(&program))?)?;
    recorder.buffer(0, &sums)?;
    recorder.image(1, &texture_of(gpu, &[RED, GREEN])?)?;
    recorder.dispatch([1; 3])?;
    recorder.dispatch([1; 3])?;
    recorder.submit()?;
    let sums: Vec<u32> = sums.read()?.wait_as()?;
    ensure!(sums == [311, 422], "read {sums:?}, expected [311, 422]");
    Ok(())
}

/// Draws each vertex of a buffer as a point of a row of four, with its colour.
pub(super) fn bind_points(gpu: &Gpu, pass: &mut Pass) -> kiln_vulkan::Result<()> {
    const SOURCE: &str = "
        struct Point { @builtin(position) at: vec4f, @location(0) color: vec4f }
        @vertex fn place(@builtin(vertex_index) i: u32, @location(0) color: vec4f) -> Point {
            return Point(vec4f((f32(i) + 0.5) / 2 - 1, 0, 0, 1), color);
        }
        @fragment fn paint(point: Point) -> @location(0) vec4f { return point.color; }";
    let desc = GraphicsPipelineDesc::new(&gpu.program(ProgramSource::wgsl("self-test", SOURCE))?)
        .topology(Topology::Points)
        .vertex_buffer(VertexLayout::per_vertex().attribute(0, VertexFormat::Unorm8x4));
    pass.bind(&gpu.pipeline(desc)?)?;
    pass.vertex_buffer(0, &gpu.buffer_from("colors", BufferKind::Static, &[RED, GREEN, BLUE, RED])?)
}

fn vertices(gpu: &Gpu) -> anyhow::Result<()> {
    expect_row(gpu, &[UNDRAWN, GREEN, BLUE, RED], |pass| {
        bind_points(gpu, pass)?;
        pass.draw(1..2, 0..1)?;
        let indices = gpu.buffer_from("indices", BufferKind::Stream, &[2_u16, 1])?;
        pass.index_buffer(&indices, IndexFormat::U16)?;
        pass.draw_indexed(0..2, 1, 0..1)
    })
}

/// The first pixel gets depth and the second stencil, and each then rejects a draw.
fn depth_and_stencil(gpu: &Gpu) -> anyhow::Result<()> {
    let picture = gpu.texture(attachment(Format::Rgba8Unorm, 3, 1))?;
    let depth = gpu.texture(attachment(gpu.depth_format(), 3, 1))?;
    let target = RenderTarget::new().color(&picture, Load::Clear(BLACK));
    let mut recorder = gpu.recorder()?;
    let mut pass =
        recorder.render(&target.depth(&depth, Load::Clear(1.0)).stencil(Load::Clear(0)))?;
    let nearer = flat(gpu)?.depth(Depth::LESS);
    let mark = StencilFace::new(Compare::Equal, StencilOp::Invert);
    let once = flat(gpu)?.stencil(Stencil::new(mark));
    for (desc, color, x) in [(&nearer, RED, 0), (&once, GREEN, 1)] {
        pass.bind(&gpu.pipeline(desc.clone())?)?;
        pass.push(&color)?;
        draw_pixel(&mut pass, x)?;
    }
    pass.bind(&gpu.pipeline(nearer.stencil(Stencil::new(mark)))?)?;
    pass.push(&BLUE)?;
    (0..3).try_for_each(|x| draw_pixel(&mut pass, x))?;
    recorder.submit()?;
    compare(&picture.read()?.wait_as()?, &[RED, GREEN, BLUE])
}

/// One sample of four is drawn.
fn multisampling(gpu: &Gpu) -> anyhow::Result<()> {
    let desc = || attachment(Format::Rgba8Unorm, 1, 1);
    let (samples, picture) = (gpu.texture(desc().samples(Samples::X4))?, gpu.texture(desc())?);
    let mut recorder = gpu.recorder()?;
    let target = RenderTarget::new().color(&samples, Load::Clear(BLACK)).resolve(&picture);
    let mut pass = recorder.render(&target)?;
    pass.bind(&gpu.pipeline(flat(gpu)?.sample_mask(0b0100))?)?;
    pass.push(&GREEN)?;
    draw_pixel(&mut pass, 0)?;
    recorder.submit()?;
    compare(&picture.read()?.wait_as()?, &[[0, 64, 0, 255]])
}

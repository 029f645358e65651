//! Each kind of draw, and the part of the target that it reaches.

#![allow(unsafe_code, reason = "one test makes raw calls")]

use crate::support::*;

/// Draws points, at the pixel of a row of eight that their vertex and instance add up to.
const POINTS: &str = "
    struct Point { @builtin(position) at: vec4f, @location(0) color: vec4f }

    @vertex fn place(@location(0) x: u32, @location(1) shift: u32, @location(2) color: vec4f) -> Point {
        return Point(vec4f((f32(x + shift) + 0.5) / 4 - 1, 0, 0, 1), color);
    }

    @fragment fn paint(point: Point) -> @location(0) vec4f { return point.color; }";

/// Vertices at 0 to 3. The first instance is red, and the second is green and shifted by four.
fn draw_points(gpu: &Gpu, draw: impl FnOnce(&mut Pass<'_>) -> TestResult) -> TestResult<Texture> {
    let instance = VertexLayout::per_instance().attribute(1, VertexFormat::Uint32);
    let desc = GraphicsPipelineDesc::new(&gpu.program(ProgramSource::wgsl("points", POINTS))?)
        .topology(Topology::Points)
        .vertex_buffer(VertexLayout::per_vertex().attribute(0, VertexFormat::Uint32))
        .vertex_buffer(instance.attribute(2, VertexFormat::Unorm8x4));
    let pipeline = gpu.pipeline(desc)?;
    let vertices = gpu.buffer_from("vertices", BufferKind::Static, &[0_u32, 1, 2, 3])?;
    let instances = [0_u32.to_ne_bytes(), unorm(RED), 4_u32.to_ne_bytes(), unorm(GREEN)];
    let instances = gpu.buffer_from("instances", BufferKind::Static, &instances)?;
    draw_row(gpu, 8, |pass| {
        pass.bind(&pipeline)?;
        pass.vertex_buffer(0, &vertices)?;
        pass.vertex_buffer(1, &instances)?;
        draw(pass)
    })
}

#[gpu_test]
fn direct_draws_take_ranges_of_vertices_and_instances(t: &Test) -> TestResult {
    let row = draw_points(&t.gpu()?, |pass| {
        pass.draw(0..1, 0..2)?;
        Ok(pass.draw(2..4, 1..2)?)
    })?;
    assert_row(&row, &[RED, BLACK, BLACK, BLACK, GREEN, BLACK, GREEN, GREEN]);
    Ok(())
}

#[gpu_test]
fn indexed_draws_take_either_width_and_a_base_vertex(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let short = gpu.buffer_from("short", BufferKind::Static, &[0_u16, 3, 1])?;
    let long = gpu.buffer_from("long", BufferKind::Stream, &[0_u32, 3])?;
    let row = draw_points(&gpu, |pass| {
        pass.index_buffer(&short, IndexFormat::U16)?;
        pass.draw_indexed(1..3, 0, 0..1)?;
        pass.index_buffer(long.slice(4..), IndexFormat::U32)?;
        Ok(pass.draw_indexed(0..1, -1, 1..2)?)
    })?;
    assert_row(&row, &[BLACK, RED, BLACK, RED, BLACK, BLACK, GREEN, BLACK]);
    Ok(())
}

#[gpu_test]
fn indirect_draws_run_every_record_with_or_without_multi_draw(t: &Test) -> TestResult {
    let single = DeviceOptions::default().disable(Capability::MultiDrawIndirect);
    for gpu in [t.gpu()?, Gpu::new(GpuOptions::default().device(single))?] {
        let plain = gpu.buffer_from("plain", BufferKind::Static, &[[1, 2, 0, 0], [1, 1, 1, 0]])?;
        let indexed = gpu.buffer_from("indexed", BufferKind::Storage, &[1, 2, 1, 1, 0])?;
        let indices = gpu.buffer_from("indices", BufferKind::Static, &[0_u16, 2])?;
        let row = draw_points(&gpu, |pass| {
            pass.draw_indirect(&plain)?;
            pass.index_buffer(&indices, IndexFormat::U16)?;
            Ok(pass.draw_indexed_indirect(&indexed)?)
        })?;
        assert_row(&row, &[RED, RED, BLACK, RED, GREEN, BLACK, BLACK, GREEN]);
    }
    Ok(())
}

#[gpu_test]
fn a_draw_past_its_buffers_is_refused_and_the_pass_goes_on(t: &Test) -> TestResult {
    use CommandError::{DrawOutOfRange, NoIndexBuffer};
    let gpu = t.gpu()?;
    let indices = gpu.buffer_from("indices", BufferKind::Static, &[0_u16, 2])?;
    let row = draw_points(&gpu, |pass| {
        assert_error!(pass.draw(0..5, 0..1), Error::Command(DrawOutOfRange { .. }), "vertices");
        assert_error!(pass.draw(0..4, 1..3), Error::Command(DrawOutOfRange { .. }), "instances");
        assert_error!(pass.draw_indexed(0..1, 0, 0..1), Error::Command(NoIndexBuffer));
        pass.index_buffer(&indices, IndexFormat::U16)?;
        assert_error!(pass.draw_indexed(0..3, 0, 0..1), Error::Command(_), "indices 0..3");
        Ok(pass.draw_indexed(0..2, 0, 0..1)?)
    })?;
    assert_row(&row, &[RED, BLACK, RED, BLACK, BLACK, BLACK, BLACK, BLACK]);
    Ok(())
}

#[gpu_test]
fn y_points_up_within_a_viewport_measured_from_the_top(t: &Test) -> TestResult {
    const UPPER_HALF: &str = "
        @vertex fn place(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
            return vec4f(f32(i & 1) * 4 - 1, f32(i >> 1) * 4, 0, 1);
        }
        @fragment fn paint() -> @location(0) vec4f { return vec4f(1); }";
    let gpu = t.gpu()?;
    let program = gpu.program(ProgramSource::wgsl("upper half", UPPER_HALF))?;
    // The triangle is counter-clockwise on the screen, so it survives culling.
    let pipeline = gpu.pipeline(GraphicsPipelineDesc::new(&program).cull(Cull::Back))?;
    let (canvas, mut frame) = (canvas(&gpu, 8, 8)?, gpu.frame()?);
    let mut pass = frame.render(&cleared(&canvas))?;
    pass.bind(&pipeline)?;
    pass.set_viewport(Viewport::new([2.0, 1.0], [4.0, 4.0]))?;
    pass.draw(0..3, 0..1)?;
    frame.submit()?;

    let is_inside = |x, y| (2..6).contains(&x) && (1..3).contains(&y);
    picture(&canvas)?.assert_each(|x, y| unorm(if is_inside(x, y) { WHITE } else { BLACK }), 0);
    Ok(())
}

#[gpu_test]
fn a_raw_draw_finds_everything_bound_and_may_disturb_it(t: &Test) -> TestResult {
    let row = draw_points(&t.gpu()?, |pass| {
        // SAFETY: a pipeline and both buffers are bound, and they hold this vertex and instance.
        pass.draw_raw(|device, list| unsafe {
            device.cmd_draw(list, 1, 1, 1, 0);
            device.cmd_set_scissor_with_count(list, &[Default::default()]);
        })?;
        Ok(pass.draw(3..4, 1..2)?)
    })?;
    assert_row(&row, &[BLACK, RED, BLACK, BLACK, BLACK, BLACK, BLACK, GREEN]);
    Ok(())
}

#[gpu_test]
fn with_robust_access_an_indirect_draw_reads_no_vertex_past_its_slice(t: &Test) -> TestResult {
    let driver = t.gpu()?.capabilities().driver().to_owned();
    if driver.contains("SwiftShader") || driver.contains("Mesa 22.") {
        return t.skip("the driver stops only at the end of the Vulkan buffer");
    }
    let gpu = Gpu::new(GpuOptions::default().device(DeviceOptions::default().robust_access(true)))?;
    let places = gpu.buffer_from("places", BufferKind::Static, &[1_u32, 2, 6, 7])?;
    let four = gpu.buffer_from("four", BufferKind::Static, &[4_u32, 1, 0, 0])?;
    let row = draw_points(&gpu, |pass| {
        pass.vertex_buffer(0, places.slice(..8))?;
        Ok(pass.draw_indirect(&four)?)
    })?;
    // A vertex that is out of range reads as zero, or as one that is in range.
    let seen: Vec<_> = picture(&row)?.pixels().skip(1).collect();
    assert_eq!(seen, [RED, RED, BLACK, BLACK, BLACK, BLACK, BLACK].map(unorm));
    Ok(())
}

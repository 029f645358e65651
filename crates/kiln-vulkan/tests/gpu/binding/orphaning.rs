//! A buffer that changes while it is bound: each draw sees what it held at the time.

use crate::support::*;

const KINDS: [BufferKind; 3] = [BufferKind::Static, BufferKind::Stream, BufferKind::Storage];

/// So many colours need a Vulkan buffer to themselves.
const HUGE: usize = 1 << 19;

const BUFFERS: &str = "
    struct Colors { all: array<vec4f> }
    @group(0) @binding(0) var<storage> per_draw: Colors;
    @group(1) @binding(0) var<storage> in_set: Colors;
    @group(2) @binding(0) var<storage> tabled: binding_array<Colors>;
    var<immediate> last: u32;";

/// Binds once, and then draws the buffer's last colour after each kind of change.
fn check(
    t: &Test,
    gpu: &Gpu,
    bind: impl Fn(&mut Pass<'_>, &Buffer) -> TestResult,
    draw: impl Fn(&mut Pass<'_>, u32) -> kiln_vulkan::Result<()>,
) -> TestResult {
    for kind in KINDS {
        let buffer = gpu.buffer_from("colors", kind, &[RED])?;
        let hold = t.layer().hold_submissions();
        let row = draw_row(gpu, 6, |pass| {
            bind(pass, &buffer)?;
            let mut pixels = 0..;
            let mut show_last = || {
                pass.set_scissor([pixels.next().unwrap_or_default(), 0], [1, 1]);
                draw(pass, buffer.size() as u32 / 16 - 1)
            };
            show_last()?;
            buffer.write(&[GREEN])?;
            show_last()?;
            buffer.write_at(8, &[1.0_f32])?;
            show_last()?;
            buffer.resize(HUGE as u64 * 16)?;
            show_last()?;
            buffer.write_at(HUGE as u64 * 16 - 16, &BLUE)?;
            show_last()?;
            buffer.resize(16)?;
            Ok(show_last()?)
        })?;
        // The frame is in flight, and must not see this.
        buffer.write(&[WHITE])?;
        drop((buffer, hold));
        let cyan = [0.0, 1.0, 1.0, 1.0];
        assert_row(&row, &[RED, GREEN, cyan, TRANSPARENT, BLUE, cyan]);
    }
    Ok(())
}

fn draw_pushed(pass: &mut Pass<'_>, last: u32) -> kiln_vulkan::Result<()> {
    pass.push(&last)?;
    pass.draw(0..3, 0..1)
}

#[gpu_test]
fn a_per_draw_slot_follows_its_buffer(t: &Test) -> TestResult {
    for gpu in with_and_without_push_descriptors(t)? {
        let bind = |pass: &mut Pass<'_>, buffer: &Buffer| {
            pass.bind(&painter(&gpu, BUFFERS, "per_draw.all[last]")?)?;
            Ok(pass.buffer("per_draw", buffer)?)
        };
        check(t, &gpu, bind, draw_pushed)?;
    }
    Ok(())
}

#[gpu_test]
fn a_set_follows_its_buffer(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let bind = |pass: &mut Pass<'_>, buffer: &Buffer| {
        let set = gpu.bind_set("globals");
        set.buffer(0, buffer)?;
        pass.bind(&painter(&gpu, BUFFERS, "in_set.all[last]")?)?;
        Ok(pass.set(1, &set)?)
    };
    check(t, &gpu, bind, draw_pushed)
}

#[gpu_test(needs(Bindless))]
fn a_bindless_slot_follows_its_buffer(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let bind = |pass: &mut Pass<'_>, buffer: &Buffer| {
        let tables = gpu.bindless()?;
        let index = tables.index(tables.add(buffer)?)?;
        pass.bind(&painter(&gpu, BUFFERS, &format!("tabled[{index}].all[last]"))?)?;
        Ok(pass.set(2, &tables)?)
    };
    check(t, &gpu, bind, draw_pushed)
}

/// Covers the target with the colour of its instance. Vertices from 3 on cover it in white.
fn instanced(gpu: &Gpu) -> TestResult<GraphicsPipeline> {
    const SOURCE: &str = "
        struct Corner { @builtin(position) at: vec4f, @location(0) @interpolate(flat) color: vec4f }

        @vertex fn cover(@builtin(vertex_index) i: u32, @location(0) color: vec4f) -> Corner {
            let at = vec4f(f32(i % 3 & 1) * 4 - 1, f32(i % 3 >> 1) * 4 - 1, 0, 1);
            return Corner(at, select(color, vec4f(1), i >= 3));
        }

        @fragment fn paint(corner: Corner) -> @location(0) vec4f { return corner.color; }";
    let desc = GraphicsPipelineDesc::new(&gpu.program(ProgramSource::wgsl("instanced", SOURCE))?);
    let colors = VertexLayout::per_instance().attribute(0, VertexFormat::Float32x4);
    Ok(gpu.pipeline(desc.vertex_buffer(colors))?)
}

#[gpu_test]
fn a_vertex_buffer_binding_follows_its_buffer(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let bind = |pass: &mut Pass<'_>, buffer: &Buffer| {
        pass.bind(&instanced(&gpu)?)?;
        Ok(pass.vertex_buffer(0, buffer)?)
    };
    check(t, &gpu, bind, |pass, last| pass.draw(0..3, last..last + 1))
}

#[gpu_test]
fn an_index_buffer_binding_follows_its_buffer(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    for kind in KINDS {
        let indices = gpu.buffer_from("indices", kind, &[0_u16, 1, 2])?;
        let row = draw_row(&gpu, 3, |pass| {
            pass.bind(&instanced(&gpu)?)?;
            pass.vertex_buffer(0, &gpu.buffer_from("red", BufferKind::Static, &RED)?)?;
            pass.index_buffer(&indices, IndexFormat::U16)?;
            let mut show = |x, range| {
                pass.set_scissor([x, 0], [1, 1]);
                pass.draw_indexed(range, 0, 0..1)
            };
            show(0, 0..3)?;
            indices.write(&[3_u16, 4, 5])?;
            show(1, 0..3)?;
            indices.resize(12)?;
            indices.write_at(8, &[1_u16, 2])?;
            Ok(show(2, 3..6)?)
        })?;
        assert_row(&row, &[RED, WHITE, RED]);
    }
    Ok(())
}

#[gpu_test]
fn a_lone_uniform_follows_its_buffer(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let pipeline = painter(&gpu, "@group(0) @binding(0) var<uniform> color: vec4f;", "color")?;
    for kind in KINDS {
        let color = gpu.buffer_from("color", kind, &RED)?;
        let row = draw_row(&gpu, 2, |pass| {
            pass.bind(&pipeline)?;
            pass.buffer("color", &color)?;
            dab(pass, 0)?;
            color.write(&GREEN)?;
            Ok(dab(pass, 1)?)
        })?;
        assert_row(&row, &[RED, GREEN]);
    }
    Ok(())
}

#[gpu_test(recycles_buffer_handles)]
fn a_set_is_rewritten_when_new_storage_has_the_handle_of_the_old(t: &Test) -> TestResult {
    // Storage this large is destroyed at once, rather than kept for reuse.
    const UNPOOLED: u64 = 65 << 20;
    let gpu = t.gpu()?;
    let (buffer, set) = (gpu.buffer_from("colors", BufferKind::Stream, &RED)?, gpu.bind_set("set"));
    let pipeline = painter(&gpu, BUFFERS, "in_set.all[0]")?;
    set.buffer(0, &buffer)?;
    let mut handles = Vec::new();
    for color in [RED, GREEN] {
        buffer.write(&color)?;
        gpu.wait_idle()?;
        buffer.resize(UNPOOLED)?;
        let row = draw_row(&gpu, 1, |pass| {
            handles.push(pass.raw_buffer(&buffer)?.buffer);
            pass.bind(&pipeline)?;
            pass.set(1, &set)?;
            Ok(dab(pass, 0)?)
        })?;
        assert_row(&row, &[color]);
    }
    assert_eq!(handles[0], handles[1]);
    Ok(())
}

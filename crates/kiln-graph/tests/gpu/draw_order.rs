//! A pass that does not store its depth runs whichever of its draws comes first.

use kiln_graph::PassBuilder;

use crate::support::*;

/// Covers its target with a colour that the vertex stage works out from `declarations`.
fn from_vertices(gpu: &Gpu, declarations: &str, color: &str) -> TestResult<GraphicsPipeline> {
    let source = format!(
        "{declarations}
        struct Out {{ @builtin(position) at: vec4f, @location(0) color: vec4f }}
        @vertex fn cover(@builtin(vertex_index) i: u32) -> Out {{
            return Out(vec4f(f32(i & 1) * 4 - 1, f32(i >> 1) * 4 - 1, 0, 1), {color});
        }}
        @fragment fn paint(in: Out) -> @location(0) vec4f {{ return in.color; }}"
    );
    let program = gpu.program(ProgramSource::wgsl("vertices", source))?;
    Ok(gpu.pipeline(GraphicsPipelineDesc::new(&program))?)
}

/// Draws red to the left pixel and `draw` to the right one: in either order in one pass, then in
/// two passes that share a scope. `inputs` adds the passes before, and `declare` the uses.
fn assert_any_order<T: Copy>(
    studio: &Studio,
    expected: Color,
    inputs: impl Fn(&mut FrameGraph<'_>) -> T,
    declare: impl for<'f, 'a> Fn(PassBuilder<'f, 'a>, T) -> PassBuilder<'f, 'a>,
    draw: impl Fn(&mut DrawPass<'_>, T) -> PassResult,
) -> TestResult {
    let orders: [&[&[bool]]; 3] = [&[&[true, false]], &[&[false, true]], &[&[false], &[true]]];
    for passes in orders {
        let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(2, 1))?);
        let mut frame = graph.frame();
        let (ids, draw) = (inputs(&mut frame), &draw);
        let screen = frame.import_texture("screen", &canvas);
        let unread = frame.texture("unread", rgba(2, 1));
        for &draws in passes {
            let pass = frame.pass("scene").attach(screen).attach(unread);
            declare(pass, ids).draw(move |pass| {
                draws.iter().try_for_each(|&is_special| match is_special {
                    true => {
                        pass.set_scissor([1, 0], [1, 1]);
                        draw(pass, ids)
                    }
                    false => studio.dab(pass, 0, RED),
                })
            });
        }
        studio.submit(frame)?;
        assert_pixels(&canvas, &[RED, expected]);
    }
    Ok(())
}

fn green(frame: &mut FrameGraph<'_>, texture: TextureId) -> TextureId {
    frame.pass("green").color(texture, Load::Clear(GREEN)).draw(|_| Ok(()));
    texture
}

fn green_transient(frame: &mut FrameGraph<'_>) -> TextureId {
    let heights = frame.texture("heights", rgba(1, 1));
    green(frame, heights)
}

/// Fills a buffer with ones, as floats.
fn ones(frame: &mut FrameGraph<'_>, buffer: BufferId) -> BufferId {
    frame.pass("ones").copy_to(buffer).copy(move |pass| pass.fill(buffer, 1_f32.to_bits()));
    buffer
}

const SOURCE: &str = "@group(0) @binding(0) var source: texture_2d<f32>;";

fn show(pass: &mut DrawPass<'_>, pipeline: &GraphicsPipeline, source: TextureId) -> PassResult {
    pass.bind(pipeline)?;
    pass.image(0, source)?;
    pass.draw(0..3, 0..1)
}

#[gpu_test]
fn a_declared_texture_is_read_in_any_stage(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let lift = &from_vertices(&studio.gpu, SOURCE, "textureLoad(source, vec2(0), 0)")?;
    let draw = |pass: &mut DrawPass<'_>, id| show(pass, lift, id);
    assert_any_order(&studio, GREEN, green_transient, |pass, id| pass.sample(id), draw)?;

    let image = "@group(0) @binding(0) var source: texture_storage_2d<rgba8unorm, read>;";
    let lift = &from_vertices(&studio.gpu, image, "textureLoad(source, vec2(0))")?;
    let draw = |pass: &mut DrawPass<'_>, id| show(pass, lift, id);
    assert_any_order(&studio, GREEN, green_transient, |pass, id| pass.read(id), draw)
}

#[gpu_test]
fn a_declared_buffer_is_read_in_any_way(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let tint = painter(&studio.gpu, "@group(0) @binding(0) var<uniform> tint: vec4f;", "tint")?;
    let inputs = |frame: &mut FrameGraph<'_>| {
        let mesh = frame.buffer("mesh", 16);
        ones(frame, mesh)
    };
    assert_any_order(
        &studio,
        [1.0; 4],
        inputs,
        |pass, id| pass.vertices(id),
        |pass, id| {
            pass.bind(&tint)?;
            pass.buffer("tint", id)?;
            pass.draw(0..3, 0..1)
        },
    )
}

#[gpu_test]
fn read_only_depth_is_sampled(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let depth = "@group(0) @binding(0) var depth: texture_depth_2d;";
    let fog = &painter(&studio.gpu, depth, "vec4f(textureLoad(depth, at, 0))")?;
    let inputs = |frame: &mut FrameGraph<'_>| {
        let depth = frame.texture("depth", TextureDesc::d2(Format::D32, 2, 1));
        frame.pass("prepass").depth(depth, Load::Clear(0.2)).draw(|_| Ok(()));
        depth
    };
    let draw = |pass: &mut DrawPass<'_>, id| show(pass, fog, id);
    assert_any_order(&studio, [0.2; 4], inputs, |pass, id| pass.depth_read_only(id), draw)
}

#[gpu_test(needs(Bindless))]
fn a_render_target_in_a_table_is_read_declared_or_not(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let (tables, mirror) = (studio.gpu.bindless()?, studio.canvas(rgba(1, 1))?);
    tables.add(&mirror)?;
    let table = "@group(1) @binding(0) var table: binding_array<texture_2d<f32>>;";
    let mesh = from_vertices(&studio.gpu, table, "textureLoad(table[0], vec2(0), 0)")?;
    let inputs = |frame: &mut FrameGraph<'_>| {
        let mirror = frame.import_texture("mirror", &mirror);
        green(frame, mirror)
    };
    let draw = |pass: &mut DrawPass<'_>, _| {
        pass.bind(&mesh)?;
        pass.set(1, &tables)?;
        pass.draw(0..3, 0..1)
    };
    assert_any_order(&studio, GREEN, inputs, |pass, _| pass, draw)?;
    assert_any_order(&studio, GREEN, inputs, |pass, id| pass.sample(id), draw)
}

#[gpu_test(needs(Bindless))]
fn a_buffer_in_a_table_is_read_declared_or_not(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let tints = studio.gpu.buffer(BufferDesc::new(BufferKind::Storage, 16))?;
    let tables = studio.gpu.bindless()?;
    tables.add(&tints)?;
    let table = "struct Tint { color: vec4f }
        @group(1) @binding(0) var<storage> table: binding_array<Tint>;";
    let mesh = painter(&studio.gpu, table, "table[0].color")?;
    let inputs = |frame: &mut FrameGraph<'_>| {
        let tints = frame.import_buffer("tints", &tints);
        ones(frame, tints)
    };
    let draw = |pass: &mut DrawPass<'_>, _| {
        pass.bind(&mesh)?;
        pass.set(1, &tables)?;
        pass.draw(0..3, 0..1)
    };
    assert_any_order(&studio, [1.0; 4], inputs, |pass, _| pass, draw)?;
    assert_any_order(&studio, [1.0; 4], inputs, |pass, id| pass.read(id), draw)
}

#[gpu_test]
fn an_interruption_names_the_resource_that_caused_it(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let lift = &from_vertices(&studio.gpu, SOURCE, "textureLoad(source, vec2(0), 0)")?;
    let error = assert_any_order(
        &studio,
        GREEN,
        green_transient,
        |pass, id| pass.sample(id).in_stages(ShaderStages::FRAGMENT),
        |pass, id| show(pass, lift, id),
    );
    let error = error.expect_err("the draw goes beyond the stages that were named");
    let expected = "pass `scene` was interrupted by a barrier on `heights`, which lost `unread`";
    assert!(error.to_string().starts_with(expected), "{error}");
    Ok(())
}

#[gpu_test]
fn a_copy_between_two_passes_of_a_scope_loses_nothing_in_silence(t: &Test) -> TestResult {
    let studio = &Studio::new(t)?;
    let tested = &studio.paint_with(|desc| desc.depth(Depth::LESS))?;
    let scratch = &studio.gpu.buffer(BufferDesc::new(BufferKind::Storage, 4))?;
    let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(1, 1))?);
    let mut run = |may_suspend| {
        let mut frame = graph.frame();
        let screen = frame.import_texture("screen", &canvas);
        let depth = frame.texture("depth", TextureDesc::d2(Format::D32, 1, 1));
        let near = frame.pass("near").attach(screen).attach(depth);
        if may_suspend { near.may_suspend() } else { near }.draw(|pass| {
            dab_with(pass, tested, 0, RED, 2)?;
            pass.fill_buffer(scratch, 7)
        });
        frame.pass("far").attach(screen).attach(depth).draw(|it| dab_with(it, tested, 0, BLUE, 5));
        studio.submit(frame)
    };
    let error = run(false).unwrap_err();
    assert!(
        matches!(&error, Error::Suspended { resource, .. } if resource == "`depth`"),
        "{error}"
    );
    run(true)?;
    assert_pixels(&canvas, &[RED]);
    Ok(())
}

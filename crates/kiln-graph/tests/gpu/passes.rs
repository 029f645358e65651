//! What one frame does: culling, scopes, load and store ops, and each kind of use.

use std::cell::RefCell;

use crate::support::*;

#[gpu_test]
fn only_passes_that_matter_run(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(1, 1))?);
    let ran = &RefCell::new(Vec::new());
    let mut frame = graph.frame();
    let screen = frame.import_texture("screen", &canvas);
    let [read, unread, feeder, kept] =
        ["read", "unread", "feeder", "kept"].map(|n| frame.texture(n, rgba(1, 1)));
    let note = |name| {
        move |_: &mut DrawPass<'_>| {
            ran.borrow_mut().push(name);
            Ok(())
        }
    };
    frame.pass("overwritten").color(read, Load::Clear(RED)).draw(note("overwritten"));
    frame.pass("read").color(read, Load::Clear(GREEN)).draw(note("read"));
    frame.pass("feeder").color(feeder, Load::Clear(RED)).draw(note("feeder"));
    frame.pass("unread").color(unread, Load::Discard).sample(feeder).draw(note("unread"));
    frame.pass("kept").color(kept, Load::Clear(RED)).keep().draw(note("kept"));
    studio.add_show(&mut frame, read, screen);
    studio.submit(frame)?;

    assert_eq!(*ran.borrow(), ["read", "kept"]);
    assert_eq!((graph.stats().passes, graph.stats().culled_passes), (3, 3));
    assert_eq!(t.layer().report().live(Object::Image), 3, "culled transients are never made");
    assert_pixels(&canvas, &[GREEN]);
    Ok(())
}

#[gpu_test]
fn passes_on_one_target_share_a_scope_and_the_first_clears(t: &Test) -> TestResult {
    let studio = &Studio::new(t)?;
    let tested = &studio.paint_with(|desc| desc.depth(Depth::LESS))?;
    let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(4, 1))?);
    let mut frame = graph.frame();
    let screen = frame.import_texture("screen", &canvas);
    let color = frame.texture("color", rgba(4, 1));
    let depth = frame.texture("depth", TextureDesc::d2(studio.gpu.depth_format(), 4, 1));
    frame.pass("empty").attach(color).attach(depth).draw(|_| Ok(()));
    for (x, paint, tenths) in [(0, RED, 5), (1, GREEN, 5), (0, BLUE, 7), (1, BLUE, 3), (2, RED, 9)]
    {
        let pass = frame.pass(format_args!("dab {x}")).attach(color).attach(depth);
        pass.draw(move |pass| dab_with(pass, tested, x, paint, tenths));
    }
    studio.add_show(&mut frame, color, screen);
    studio.submit(frame)?;

    assert_eq!((graph.stats().scopes, t.layer().report().calls(Call::vkCmdBeginRendering)), (2, 2));
    assert_pixels(&canvas, &[RED, BLUE, RED, TRANSPARENT]);
    Ok(())
}

#[gpu_test]
fn a_resolve_ends_the_scope_of_the_passes_before_it(t: &Test) -> TestResult {
    let studio = &Studio::new(t)?;
    let add = &studio.paint_with(|desc| desc.blend(Blend::ADDITIVE))?;
    let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(1, 1))?);
    let mut frame = graph.frame();
    let screen = frame.import_texture("screen", &canvas);
    let samples = frame.texture("samples", rgba(1, 1).samples(Samples::X4));
    for (load, color) in [(Load::Clear([0.0, 0.0, 0.2, 1.0]), RED), (Load::Keep, GREEN)] {
        frame.pass("add").color(samples, load).draw(move |pass| dab_with(pass, add, 0, color, 0));
    }
    frame.pass("resolve").color(samples, Load::Keep).resolve(screen).draw(|_| Ok(()));
    studio.submit(frame)?;

    assert_eq!(graph.stats().scopes, 1);
    assert_pixels(&canvas, &[[1.0, 1.0, 0.2, 1.0]]);
    Ok(())
}

#[gpu_test]
fn stencil_is_written_while_depth_is_tested_and_sampled(t: &Test) -> TestResult {
    let studio = &Studio::new(t)?;

    let solid = &studio.paint_with(|desc| desc.depth(Depth::LESS))?;
    let mark = &studio
        .paint_with(|desc| desc.depth(Depth::LESS.read_only()).stencil(Stencil::write(1)))?;
    let declaration = "@group(0) @binding(0) var depth: texture_depth_2d;";
    let decal = painter(&studio.gpu, declaration, "vec4f(0, textureLoad(depth, at, 0), 0, 1)")?;
    let decal =
        GraphicsPipelineDesc::new(decal.program()).stencil(Stencil::test(Compare::Equal, 1));
    let decal = &studio.gpu.pipeline(decal)?;

    let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(3, 1))?);
    let mut frame = graph.frame();
    let screen = frame.import_texture("screen", &canvas);
    let depth = frame.texture("depth", TextureDesc::d2(studio.gpu.depth_format(), 3, 1));
    frame
        .pass("scene")
        .color(screen, Load::Clear(BLACK))
        .depth(depth, Load::Clear(0.8))
        .draw(|pass| dab_with(pass, solid, 0, RED, 2));
    let masking = frame.pass("mask").color(screen, Load::Keep).depth_read_only(depth);
    masking
        .stencil(Load::Clear(0))
        .draw(|pass| (0..2).try_for_each(|x| dab_with(pass, mark, x, BLUE, 5)));
    for stencil in [Some(Load::Keep), None] {
        let pass =
            frame.pass("decal").color(screen, Load::Keep).depth_read_only(depth).sample(depth);
        stencil.into_iter().fold(pass, |pass, load| pass.stencil(load)).draw(move |pass| {
            pass.bind(decal)?;
            pass.image("depth", depth)?;
            pass.draw(0..3, 0..1)
        });
    }
    studio.submit(frame)?;

    assert_eq!(graph.stats().scopes, 3, "the mask and the first decal share one");
    assert_pixels(&canvas, &[RED, [0.0, 0.8, 0.0, 1.0], BLACK]);
    Ok(())
}

#[gpu_test]
fn cube_faces_and_mips_are_written_apart_and_sampled_together(t: &Test) -> TestResult {
    let studio = &Studio::new(t)?;
    let declarations = "@group(0) @binding(0) var sky: texture_cube<f32>;
        @group(0) @binding(1) var nearest: sampler;";
    let direction = "vec3f(vec3(at.x / 2) == vec3u(0, 1, 2)) * (1 - 2 * f32(at.x % 2))";
    let look = format!("textureSampleLevel(sky, nearest, {direction}, f32(at.y))");
    let look = &painter(&studio.gpu, declarations, &look)?;
    let nearest = &studio.gpu.sampler(SamplerDesc::NEAREST)?;
    let shade = |face: u32| [face as f32 / 5.0, 0.0, 1.0, 1.0];

    let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(6, 3))?);
    let mut frame = graph.frame();
    let screen = frame.import_texture("screen", &canvas);
    let sky = frame.texture("sky", TextureDesc::cube(Format::Rgba8Unorm, 4).mips(3));
    for face in 0..6 {
        frame.pass("face").color(sky.layer(face).mip(0), Load::Clear(shade(face))).draw(|_| Ok(()));
        studio.add_show(&mut frame, sky.layer(face).mip(0), sky.mip(1).layer(face));
    }
    frame.pass("mips").copy_from(sky.mip(1)).copy_to(sky.mip(2)).copy(move |pass| {
        let tail = pass.get(sky.mips(1..3))?;
        pass.generate_mips(&tail)
    });
    frame.pass("look").color(screen, Load::Discard).sample(sky).draw(move |pass| {
        pass.bind(look)?;
        pass.image("sky", sky)?;
        pass.sampler("nearest", nearest)?;
        pass.draw(0..3, 0..1)
    });
    studio.submit(frame)?;

    assert_pixels(&canvas, &(0..18).map(|pixel| shade(pixel % 6)).collect::<Vec<_>>());
    Ok(())
}

#[gpu_test]
fn a_dispatch_makes_the_vertices_indices_uniforms_and_arguments_of_a_draw(t: &Test) -> TestResult {
    let studio = &Studio::new(t)?;
    let make = "@group(0) @binding(0) var<storage, read_write> corners: array<vec2f, 4>;
        @group(0) @binding(1) var<storage, read_write> indices: array<u32, 3>;
        @group(0) @binding(2) var<storage, read_write> color: vec4f;
        @group(0) @binding(3) var<storage, read_write> arguments: array<u32, 5>;
        @compute @workgroup_size(1) fn make() {
            corners = array(vec2f(9), vec2f(0, -9), vec2f(0, 9), vec2f(9, 0));
            indices = array(1, 2, 3);
            color = vec4f(1, 1, 0, 1);
            arguments = array(3, 1, 0, 0, 0);
        }";
    let mesh = "@group(0) @binding(0) var<uniform> color: vec4f;
        @vertex fn place(@location(0) at: vec2f) -> @builtin(position) vec4f { return vec4f(at, 0, 1); }
        @fragment fn paint() -> @location(0) vec4f { return color; }";
    let make = &compute(&studio.gpu, make)?;
    let mesh = GraphicsPipelineDesc::new(&studio.gpu.program(ProgramSource::wgsl("mesh", mesh))?);
    let mesh = &studio.gpu.pipeline(
        mesh.vertex_buffer(VertexLayout::per_vertex().attribute(0, VertexFormat::Float32x2)),
    )?;

    let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(2, 1))?);
    let mut frame = graph.frame();
    let screen = frame.import_texture("screen", &canvas);
    let all @ [corners, indices, color, arguments] =
        [("corners", 32), ("indices", 12), ("color", 16), ("arguments", 20)]
            .map(|(n, size)| frame.buffer(n, size));
    all.into_iter().fold(frame.pass("make"), |pass, buffer| pass.write(buffer)).dispatch(
        move |pass| {
            pass.bind_compute(make)?;
            (0..).zip(all).try_for_each(|(slot, buffer): (u32, _)| pass.buffer(slot, buffer))?;
            pass.dispatch([1, 1, 1])
        },
    );
    let pass =
        frame.pass("draw").color(screen, Load::Clear(BLACK)).vertices(corners).indices(indices);
    pass.indirect(arguments).uniform(color).in_stages(ShaderStages::FRAGMENT).draw(move |pass| {
        let barriers = pass.stats().barriers;
        // Handles and ids go in the same places.
        let corners = pass.get(corners)?;
        pass.bind(mesh)?;
        pass.buffer("color", color)?;
        pass.vertex_buffer(0, &corners)?;
        pass.index_buffer(indices, IndexFormat::U32)?;
        pass.draw_indexed_indirect(arguments)?;
        assert_eq!(pass.stats().barriers, barriers, "the graph foresaw every use");
        Ok(())
    });
    studio.submit(frame)?;

    assert_pixels(&canvas, &[BLACK, YELLOW]);
    Ok(())
}

#[gpu_test]
fn a_pass_that_is_interrupted_must_have_said_that_it_may_suspend(t: &Test) -> TestResult {
    let studio = &Studio::new(t)?;
    let tested = &studio.paint_with(|desc| desc.depth(Depth::LESS))?;
    let scratch = &studio.gpu.buffer(BufferDesc::new(BufferKind::Storage, 4))?;
    let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(2, 1))?);
    let mut run = |may_suspend| {
        let mut frame = graph.frame();
        let screen = frame.import_texture("screen", &canvas);
        let depth = frame.texture("depth", TextureDesc::d2(Format::D32, 2, 1));
        let pass = frame.pass("scene").color(screen, Load::Discard).depth(depth, Load::Clear(1.0));
        if may_suspend { pass.may_suspend() } else { pass }.draw(|pass| {
            dab_with(pass, tested, 0, RED, 2)?;
            pass.fill_buffer(scratch, 7)?;
            (0..2).try_for_each(|x| dab_with(pass, tested, x, GREEN, 5))
        });
        studio.submit(frame)
    };
    // This also shows that depth, which nothing reads, is not stored.
    let error = run(false).unwrap_err();
    assert!(
        matches!(&error, Error::Suspended { pass, resource, .. } if pass == "scene" && resource == "`depth`")
    );
    run(true)?;
    assert_pixels(&canvas, &[RED, GREEN]);
    Ok(())
}

#[gpu_test]
fn a_multiview_pass_draws_to_every_layer(t: &Test) -> TestResult {
    let studio = &Studio::new(t)?;
    // It fits the left pixel, as lavapipe 22 draws a clipped triangle to the first view only.
    let wedge = "
        @vertex fn place(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
            return vec4f(f32(i & 1) - 0.9, (f32(i) - 1) / 2, 0, 1);
        }
        @fragment fn red() -> @location(0) vec4f { return vec4f(1, 0, 0, 1); }";
    let wedge = studio.gpu.program(ProgramSource::wgsl("wedge", wedge))?;
    let wedge = &studio.gpu.pipeline(GraphicsPipelineDesc::new(&wedge))?;
    let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(2, 1).array(3))?);
    let mut frame = graph.frame();
    let eyes = frame.import_texture("eyes", &canvas).layers(1..3);
    frame.pass("both").color(eyes, Load::Clear(BLUE)).multiview().draw(|pass| {
        pass.bind(wedge)?;
        pass.draw(0..3, 0..1)
    });
    frame.pass("one").color(eyes, Load::Keep).draw(|pass| studio.dab(pass, 1, GREEN));
    studio.submit(frame)?;

    assert_pixels(&canvas, &[TRANSPARENT, TRANSPARENT, RED, GREEN, RED, BLUE]);
    Ok(())
}

#[gpu_test]
fn integers_are_cleared_exactly(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let canvas = studio.canvas(TextureDesc::d2(Format::R32Uint, 1, 1).array(2))?;
    let mut graph = studio.graph();
    let mut frame = graph.frame();
    let ids = frame.import_texture("ids", &canvas);
    frame.pass("load").cleared(ids.layer(0), [0x7fff_ffff_u32; 4]).draw(|_| Ok(()));
    let second = ids.layer(1);
    frame.pass("clear").copy_to(second).copy(move |pass| pass.clear(second, [u32::MAX - 1; 4]));
    studio.submit(frame)?;
    assert_eq!(canvas.read()?.wait_as::<u32>()?, [0x7fff_ffff, u32::MAX - 1]);
    Ok(())
}

//! Other formats, stencil and slices of a frame's textures, and the less common targets.

use kiln_graph::vulkan::ResolveMode;

use crate::support::*;

#[gpu_test]
fn a_transient_is_drawn_as_srgb_and_sampled_as_unorm(t: &Test) -> TestResult {
    let studio = &Studio::new(t)?;
    let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(2, 1))?);
    let mut frame = graph.frame();
    let screen = frame.import_texture("screen", &canvas);
    let image = frame.texture("image", rgba(2, 1).view_format(Format::Rgba8Srgb));
    let grey = [0.5, 0.5, 0.5, 1.0];
    frame
        .pass("encoded")
        .attach(image.as_format(Format::Rgba8Srgb))
        .draw(|pass| studio.dab(pass, 0, grey));
    frame.pass("plain").attach(image).draw(|pass| studio.dab(pass, 1, grey));
    studio.add_show(&mut frame, image, screen);
    studio.submit(frame)?;
    let texels = canvas.read()?.wait_as::<[u8; 4]>()?;
    assert!(texels[0][0].abs_diff(188) <= 1 && texels[1][0].abs_diff(128) <= 1, "{texels:?}");
    Ok(())
}

#[gpu_test]
fn stencil_is_stored_for_a_pass_that_samples_it(t: &Test) -> TestResult {
    let studio = &Studio::new(t)?;
    let mark = &studio.paint_with(|desc| desc.stencil(Stencil::write(255)))?;
    let declaration = "@group(0) @binding(0) var marks: texture_2d<u32>;";
    let show = painter(
        &studio.gpu,
        declaration,
        "vec4f(f32(textureLoad(marks, at, 0).x) / 255, 0, 0, 1)",
    )?;
    let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(2, 1))?);
    let mut run = |writes_stencil| {
        let mut frame = graph.frame();
        let screen = frame.import_texture("screen", &canvas);
        let depth = frame.texture("depth", TextureDesc::d2(studio.gpu.depth_format(), 2, 1));
        frame
            .pass("mark")
            .attach(screen)
            .attach(depth)
            .draw(|pass| dab_with(pass, mark, 1, BLUE, 0));
        let pass = frame.pass("show").attach(screen).depth_read_only(depth);
        let pass = if writes_stencil { pass.stencil(Load::Keep) } else { pass };
        pass.pipeline(&show).sample(depth.stencil()).at("marks").draw(|pass| pass.draw(0..3, 0..1));
        studio.submit(frame)
    };
    assert_error!(run(true), Error::SampledAttachment { .. }, "`depth`");
    run(false)?;
    assert_pixels(&canvas, &[BLACK, RED]);
    Ok(())
}

#[gpu_test]
fn each_slice_of_a_volume_keeps_what_its_pass_drew(t: &Test) -> TestResult {
    let studio = &Studio::new(t)?;
    let declaration = "@group(0) @binding(0) var volume: texture_3d<f32>;";
    let show = painter(&studio.gpu, declaration, "textureLoad(volume, vec3(0, 0, at.x), 0)")?;
    let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(3, 1))?);
    let mut run = |last| {
        let mut frame = graph.frame();
        let screen = frame.import_texture("screen", &canvas);
        let volume = frame.texture("volume", TextureDesc::d3(Format::Rgba8Unorm, 1, 1, 3));
        for (slice, color) in [
            (volume.slice(0), RED),
            (volume.slices(1..3).slice(0), GREEN),
            (volume.slice(last), BLUE),
        ] {
            frame
                .pass("slice")
                .color(slice, Load::Discard)
                .draw(move |pass| studio.dab(pass, 0, color));
        }
        frame
            .pass("show")
            .attach(screen)
            .pipeline(&show)
            .sample(volume)
            .at(0)
            .draw(|pass| pass.draw(0..3, 0..1));
        studio.submit(frame)
    };
    assert_error!(run(3), Error::InvalidUse { .. }, "no such slices");
    run(2)?;
    assert_pixels(&canvas, &[RED, GREEN, BLUE]);
    Ok(())
}

#[gpu_test]
fn depth_is_resolved_at_the_end_of_a_shared_scope(t: &Test) -> TestResult {
    let studio = &Studio::new(t)?;
    let solid = &studio.paint_with(|desc| desc.depth(Depth::LESS))?;
    let declaration = "@group(0) @binding(0) var depth: texture_depth_2d;";
    let show = painter(&studio.gpu, declaration, "vec4f(textureLoad(depth, at, 0), 0, 0, 1)")?;
    let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(3, 1))?);
    let mut frame = graph.frame();
    let screen = frame.import_texture("screen", &canvas);
    let desc = || TextureDesc::d2(Format::D32, 3, 1);
    let color = frame.texture("color", rgba(3, 1).samples(Samples::X4));
    let (depth, resolved) =
        (frame.texture("depth", desc().samples(Samples::X4)), frame.texture("resolved", desc()));
    frame.pass("near").attach(color).attach(depth).draw(|pass| dab_with(pass, solid, 0, RED, 2));
    (frame
        .pass("far")
        .attach(color)
        .attach(depth)
        .resolve_depth(resolved, ResolveMode::SampleZero))
    .draw(|pass| dab_with(pass, solid, 1, RED, 6));
    frame
        .pass("show")
        .attach(screen)
        .pipeline(&show)
        .sample(resolved)
        .at(0)
        .draw(|pass| pass.draw(0..3, 0..1));
    studio.submit(frame)?;
    assert_pixels(&canvas, &[0.2, 0.6, 1.0].map(|depth| [depth, 0.0, 0.0, 1.0]));
    assert_eq!(graph.stats().scopes, 2);
    Ok(())
}

#[gpu_test(needs(LocalRead))]
fn a_pass_reads_what_the_last_drew_without_leaving_their_scope(t: &Test) -> TestResult {
    let studio = &Studio::new(t)?;
    let fill = &glsl_painter(
        &studio.gpu,
        "layout(location = 1) out vec4 albedo;",
        "albedo = vec4(0, 0, 1, 1);",
    )?;
    let declarations =
        "layout(input_attachment_index = 0, binding = 0) uniform subpassInput albedo;
        layout(location = 0) out vec4 lit;";
    let light = &glsl_painter(&studio.gpu, declarations, "lit = subpassLoad(albedo).bgra;")?;
    let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(1, 1))?);
    for submit in [Studio::submit, Studio::submit_on_threads] {
        canvas.write(&[0_u8; 4])?;
        let mut frame = graph.frame();
        let (screen, albedo) =
            (frame.import_texture("screen", &canvas), frame.texture("albedo", rgba(1, 1)));
        for pipeline in [fill, light] {
            let pass = frame.pass("deferred").attach(screen).attach(albedo).input_attachment();
            pass.pipeline(pipeline).parallel().draw(|pass| pass.draw(0..3, 0..1));
        }
        submit(studio, frame)?;
        assert_pixels(&canvas, &[RED]);
        assert_eq!(graph.stats().scopes, 1);
    }
    Ok(())
}

#[gpu_test]
fn a_pass_without_attachments_writes_storage_for_each_pixel(t: &Test) -> TestResult {
    let studio = &Studio::new(t)?;
    let count = glsl_painter(
        &studio.gpu,
        "layout(binding = 0) buffer Count { uint n; };",
        "atomicAdd(n, 1);",
    )?;
    let (mut graph, counter) = (studio.graph(), storage(&studio.gpu, &[100])?);
    let mut frame = graph.frame();
    let pixels = frame.import_buffer("pixels", &counter);
    (frame.pass("count").without_attachments([5, 3], 1, Samples::X1).pipeline(&count))
        .modify(pixels)
        .at(0)
        .draw(|pass| pass.draw(0..3, 0..1));
    studio.submit(frame)?;
    assert_eq!(words(&counter)?, [115]);
    Ok(())
}

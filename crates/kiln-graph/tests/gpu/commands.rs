//! Counted and conditional draws, queries, regions and texel buffers, with ids.

use kiln_graph::vulkan::Occlusion;

use crate::support::*;

/// Adds a transient that a copy fills with `words`.
fn filled(frame: &mut FrameGraph<'_>, words: &'static [u32]) -> BufferId {
    let buffer = frame.buffer("filled", 4 * words.len() as u64);
    frame.pass("fill").copy_to(buffer).copy(move |pass| {
        let buffer = pass.get(buffer)?;
        pass.write_buffer(&buffer, 0, words)
    });
    buffer
}

/// Runs a frame with a pipeline whose first instance is green and whose second is yellow. Its depth
/// is not stored, so no barrier could interrupt a pass.
fn draw_columns(
    t: &Test,
    declare: impl for<'a> Fn(&mut FrameGraph<'a>, TextureId, TextureId, &'a GraphicsPipeline),
) -> TestResult<Texture> {
    let studio = Studio::new(t)?;
    let by_depth = painter(&studio.gpu, "", "vec4f(select(0.0, 1.0, p.z > 0.05), 1, 0, 1)")?;
    let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(2, 1))?);
    let mut frame = graph.frame();
    let screen = frame.import_texture("screen", &canvas);
    let depth = frame.texture("depth", TextureDesc::d2(Format::D32, 2, 1));
    declare(&mut frame, screen, depth, &by_depth);
    studio.submit(frame)?;
    Ok(canvas)
}

#[gpu_test(needs(IndirectCount))]
fn a_transient_gives_the_count_of_draws(t: &Test) -> TestResult {
    let canvas = draw_columns(t, |frame, screen, depth, pipeline| {
        let arguments = filled(frame, &[3, 1, 0, 0, 3, 2, 0, 0]);
        let counts = [filled(frame, &[1]), filled(frame, &[2])];
        let pass = frame.pass("draw").attach(screen).attach(depth).pipeline(pipeline);
        pass.indirect(arguments).indirect(counts[0]).indirect(counts[1]).draw(move |pass| {
            (0..).zip(counts).try_for_each(|(x, count)| {
                pass.set_scissor([x, 0], [1, 1]);
                pass.draw_indirect_count(arguments, count)
            })
        });
    })?;
    assert_pixels(&canvas, &[GREEN, YELLOW]);
    Ok(())
}

#[gpu_test(needs(ConditionalRendering))]
fn a_transient_is_the_condition_of_draws(t: &Test) -> TestResult {
    let canvas = draw_columns(t, |frame, screen, depth, pipeline| {
        let zero = filled(frame, &[0]);
        let pass = frame.pass("draw").attach(screen).attach(depth).pipeline(pipeline);
        pass.condition(zero).draw(move |pass| {
            pass.draw(0..3, 0..1)?;
            pass.set_condition(zero)?;
            pass.draw(0..3, 0..2)?;
            pass.set_inverted_condition(zero)?;
            pass.set_scissor([1, 0], [1, 1]);
            pass.draw(0..3, 0..2)
        });
    })?;
    assert_pixels(&canvas, &[GREEN, YELLOW]);
    Ok(())
}

#[gpu_test(needs(PreciseOcclusion))]
fn a_query_counts_within_a_pass_or_around_a_frame(t: &Test) -> TestResult {
    let studio = &Studio::new(t)?;
    let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(3, 2))?);
    let (mut recorder, mut inside) = (studio.gpu.recorder()?, None);
    let (mut frame, out) = (graph.frame(), &mut inside);
    let screen = frame.import_texture("screen", &canvas);
    frame.pass("other").attach(screen).parallel().draw(|pass| studio.dab(pass, 0, RED));
    frame.pass("counted").attach(screen).parallel().draw(|pass| {
        pass.begin_occlusion(Occlusion::Count)?;
        studio.dab(pass, 1, RED)?;
        pass.end_occlusion().map(|query| *out = Some(query))
    });
    frame.execute_on(&mut recorder, two_threads)?;

    recorder.begin_occlusion(Occlusion::Count)?;
    let mut frame = graph.frame();
    let screen = frame.import_texture("screen", &canvas);
    frame
        .pass("chunks")
        .attach(screen)
        .parallel()
        .draw_chunks(3, |pass, x| studio.dab(pass, x as u32, RED));
    frame.execute_on(&mut recorder, two_threads)?;
    let around = recorder.end_occlusion()?;
    recorder.submit()?.wait()?;
    assert_eq!([inside.unwrap().samples()?, around.samples()?], [Some(2), Some(6)]);

    let mut frame = graph.frame();
    frame.pass("open").keep().parallel().dispatch(|pass| pass.begin_occlusion(Occlusion::Any));
    assert_error!(studio.submit_on_threads(frame), Error::InvalidPass { .. }, "query");
    Ok(())
}

#[gpu_test]
fn regions_are_copied_between_transients(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let (mut graph, mut picked) = (studio.graph(), None);
    let (mut frame, out) = (graph.frame(), &mut picked);
    let texels = filled(&mut frame, &[1, 2]);
    let [a, b] = ["a", "b"].map(|name| frame.texture(name, TextureDesc::d2(Format::R32Uint, 4, 1)));
    let row = |x, width| Region::d2([x, 0], [width, 1]);
    frame
        .pass("upload")
        .copy_from(texels)
        .copy_to(a)
        .copy(move |pass| pass.copy_buffer_to_texture_region(texels, a, row(1, 2)));
    frame.pass("shift").copy_from(a).copy_to(b).copy(move |pass| {
        pass.blit_texture_region(a, row(2, 1), b, row(0, 2), Filter::Nearest)?;
        pass.copy_texture_region(a, row(1, 2), b, [2, 0, 0])
    });
    frame
        .pass("pick")
        .copy_from(b)
        .keep()
        .copy(move |pass| pass.read_texture_region(b, row(1, 3)).map(|it| *out = Some(it)));
    studio.submit(frame)?;
    assert_eq!(picked.unwrap().wait_as::<u32>()?, [2, 1, 2]);
    Ok(())
}

#[gpu_test]
fn a_transient_is_a_texel_buffer(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let declarations =
        "layout(binding = 0) uniform textureBuffer texels; layout(location = 0) out vec4 color;";
    let show = glsl_painter(
        &studio.gpu,
        declarations,
        "color = texelFetch(texels, int(gl_FragCoord.x));",
    )?;
    let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(2, 1))?);
    let mut frame = graph.frame();
    let (screen, texels) =
        (frame.import_texture("screen", &canvas), filled(&mut frame, &[0xff00_00ff, 0xffff_0000]));
    frame.pass("show").attach(screen).pipeline(&show).texels(texels).draw(move |pass| {
        pass.texel_buffer(0, texels, Format::Rgba8Unorm)?;
        pass.draw(0..3, 0..1)
    });
    studio.submit(frame)?;
    assert_pixels(&canvas, &[RED, BLUE]);
    Ok(())
}

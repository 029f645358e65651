//! Occlusion and pipeline statistics.

use kiln_vulkan::Occlusion;

use super::support::*;

#[gpu_test]
fn an_occlusion_query_tells_hidden_from_visible_without_waiting(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let tested = gpu.pipeline(painter(&gpu, "", "vec4f(1)")?.desc().clone().depth(Depth::LESS))?;
    let (color, depth) =
        (canvas(&gpu, 4, 4)?, attachment(&gpu, TextureDesc::d2(Format::D16, 4, 4))?);
    let mut recorder = gpu.recorder()?;
    let mut pass = recorder.render(&cleared(&color).depth(&depth, Load::Clear(1.0)))?;
    pass.bind(&tested)?;
    let mut queries = Vec::new();
    // More than one pool holds. The first draw hides the others, and the last query has none.
    for index in 0..200 {
        pass.begin_occlusion(Occlusion::Any)?;
        if index < 199 {
            pass.draw(0..3, 0..1)?;
        }
        queries.push(pass.end_occlusion()?);
    }
    assert_eq!(queries[0].samples()?, None);
    let hold = t.layer().hold_submissions();
    let ticket = recorder.submit()?;
    assert_eq!(queries[0].samples()?, None);
    drop(hold);
    ticket.wait()?;
    for (index, query) in queries.iter().enumerate() {
        assert_eq!(query.samples()?, Some((index == 0).into()), "query {index}");
    }
    Ok(())
}

#[gpu_test(needs(PreciseOcclusion))]
fn samples_add_up_across_suspensions_and_passes(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let (white, scratch) = (painter(&gpu, "", "vec4f(1)")?, words(&gpu, &[0])?);
    let (small, mut recorder) = (canvas(&gpu, 3, 2)?, gpu.recorder()?);
    let mut pass = recorder.render(&cleared(&small))?;
    pass.bind(&white)?;
    pass.draw(0..3, 0..1)?;
    pass.begin_occlusion(Occlusion::Count)?;
    assert_error!(pass.begin_occlusion(Occlusion::Any), Error::Command(CommandError::QueryOpen(_)));
    pass.draw(0..3, 0..1)?;
    store(&gpu, &mut pass, &scratch, 1)?;
    dab(&mut pass, 1)?;
    let mut pass = recorder.render(&RenderTarget::new().color(&small, Load::Clear(RED)))?;
    pass.bind(&white)?;
    pass.draw(0..3, 0..2)?;
    let query = pass.end_occlusion()?;
    assert_error!(pass.end_occlusion(), Error::Command(CommandError::NoQuery(_)));
    pass.draw(0..3, 0..1)?;
    // One that is left open does no harm.
    pass.begin_occlusion(Occlusion::Count)?;
    pass.draw(0..3, 0..1)?;
    recorder.submit()?.wait()?;
    assert_eq!(query.samples()?, Some(6 + 1 + 12));
    Ok(())
}

#[gpu_test(needs(PreciseOcclusion))]
fn samples_add_up_across_views(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let eyes = attachment(&gpu, TextureDesc::d2(Format::Rgba8Unorm, 3, 2).array(2))?;
    let (white, mut recorder) = (painter(&gpu, "", "vec4f(1)")?, gpu.recorder()?);
    let mut pass = recorder.render(&cleared(&eyes).multiview(0b11))?;
    pass.bind(&white)?;
    let mut queries = Vec::new();
    for instances in [1, 3] {
        pass.begin_occlusion(Occlusion::Count)?;
        pass.draw(0..3, 0..instances)?;
        queries.push(pass.end_occlusion()?);
    }
    recorder.submit()?.wait()?;
    assert_eq!([queries[0].samples()?, queries[1].samples()?], [Some(12), Some(36)]);
    Ok(())
}

#[gpu_test(needs(PipelineStatistics))]
fn statistics_count_draws_and_dispatches_and_nothing_else(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let (white, scratch) = (painter(&gpu, "", "vec4f(1)")?, words(&gpu, &[0])?);
    let (color, copy, mut recorder) = (canvas(&gpu, 8, 8)?, canvas(&gpu, 4, 4)?, gpu.recorder()?);
    store(&gpu, &mut recorder, &scratch, 1)?;
    recorder.begin_statistics()?;
    assert_error!(recorder.begin_statistics(), Error::Command(CommandError::QueryOpen(_)));
    store(&gpu, &mut recorder, &scratch, 2)?;
    let mut pass = recorder.render(&cleared(&color))?;
    pass.bind(&white)?;
    pass.draw(0..3, 0..1)?;
    pass.blit_texture(&color, &copy, Filter::Linear)?;
    pass.dispatch([5, 1, 1]).expect_err("a pass starts with nothing bound");
    store(&gpu, &mut pass, &scratch, 3)?;
    pass.dispatch([5, 1, 1])?;
    pass.draw(0..3, 0..2)?;
    let query = pass.end_statistics()?;
    pass.draw(0..3, 0..1)?;
    assert_eq!(query.statistics()?, None);
    recorder.submit()?.wait()?;

    let Some(counted) = query.statistics()? else { panic!("the work is finished") };
    assert_eq!((counted.input_vertices, counted.input_primitives), (9, 3));
    assert_eq!((counted.vertex_invocations, counted.compute_invocations), (9, 7));
    assert!(counted.fragment_invocations >= 3 * 64, "{counted:?}");
    Ok(())
}

/// On lavapipe, so many changes of binding move the list to another command buffer.
#[gpu_test(needs(PreciseOcclusion, ConditionalRendering, ViewportArrays))]
fn a_long_pass_keeps_its_query_condition_and_viewports(t: &Test) -> TestResult {
    const DRAWS: u64 = 17_000;
    let gpu = t.gpu()?;
    let show = painter(
        &gpu,
        "@group(0) @binding(0) var t: texture_2d<f32>;",
        "textureLoad(t, vec2u(), 0)",
    )?;
    let (colors, flags) = ([solid(&gpu, RED)?, solid(&gpu, GREEN)?], words(&gpu, &[0, 1])?);
    for (flag, samples, color) in [(0, 0, BLACK), (4, DRAWS, GREEN)] {
        let mut query = None;
        let row = draw_row(&gpu, 2, |pass| {
            pass.bind(&show)?;
            pass.set_viewports(&[1.0, 0.0].map(|x| Viewport::new([x, 0.0], [1.0; 2])))?;
            pass.set_condition(flags.slice(flag..))?;
            pass.begin_occlusion(Occlusion::Count)?;
            for index in 0..DRAWS {
                pass.image(0, &colors[index as usize % 2])?;
                pass.draw(0..3, 0..1)?;
            }
            query = Some(pass.end_occlusion()?);
            Ok(())
        })?;
        assert_row(&row, &[BLACK, color]);
        assert_eq!(query.expect("it was ended").samples()?, Some(samples));
    }
    Ok(())
}

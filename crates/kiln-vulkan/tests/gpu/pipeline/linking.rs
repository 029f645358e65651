//! Pipeline libraries: linking on the spot, and optimising behind.

use super::support::*;

/// With blending baked, a new blend mode needs a new pipeline.
const BAKED: &[Capability] = &[Capability::DynamicState3];

/// Every link is optimised after its first bind.
fn relinking() -> PipelineCacheOptions {
    defaults().hot_after(1).max_baked(0)
}

fn statuses(gpu: &Gpu) -> Vec<String> {
    gpu.pipelines().list().iter().map(|it| format!("{:?}", it.status)).collect()
}

/// Draws with a plain pipeline, another blend mode, another vertex layout and another target.
fn draw_four_variants(gpu: &Gpu, pipelines: &[GraphicsPipeline; 3]) -> TestResult<[Texture; 2]> {
    let [plain, blended, padded] = pipelines;
    let cover = [[-1.0_f32, -1.0], [3.0, -1.0], [-1.0, 3.0]];
    let tight = gpu.buffer_from("tight", BufferKind::Stream, &cover)?;
    let wide = gpu.buffer_from("wide", BufferKind::Stream, &cover.map(|it| [[0.0; 2], it]))?;
    let (rgba, bgra) = (canvas(gpu, 3, 1)?, TextureDesc::d2(Format::Bgra8Unorm, 1, 1));
    let (bgra, mut recorder) = (attachment(gpu, bgra)?, gpu.recorder()?);

    let mut pass = recorder.render(&RenderTarget::new().color(&rgba, Load::Clear(BLUE)))?;
    for (x, (pipeline, vertices)) in
        (0..).zip([(plain, &tight), (blended, &tight), (padded, &wide)])
    {
        pass.vertex_buffer(0, vertices)?;
        dab_with(&mut pass, pipeline, RED, x)?;
    }
    let mut pass = recorder.render(&cleared(&bgra))?;
    pass.vertex_buffer(0, &tight)?;
    dab_with(&mut pass, plain, RED, 0)?;
    recorder.submit()?;
    Ok([rgba, bgra])
}

#[gpu_test(needs(PipelineLibrary))]
fn new_variants_link_on_the_spot_and_are_replaced_with_the_same_pixels(t: &Test) -> TestResult {
    let gpu = open_gpu(BAKED, relinking())?;
    let (cache, live) = (gpu.pipelines(), || t.layer().report().live(Object::Pipeline));
    let desc = mesh(cache)?;
    let plain = gpu.pipeline(desc.clone().vertex_buffer(positions()))?;
    cache.wait_idle();
    let kinds: Vec<_> = t.layer().report().pipelines.iter().map(|build| build.kind).collect();
    assert_eq!(kinds, [BuildKind::ShaderLibrary]);

    let (compiles, submissions) = (t.layer().hold_compiles(), t.layer().hold_submissions());
    let blended = gpu.pipeline(plain.desc().clone().blend(Blend::ADDITIVE))?;
    let padded = VertexLayout::per_vertex().attribute_at(0, VertexFormat::Float32x2, 8);
    let pipelines = [plain, blended, gpu.pipeline(desc.vertex_buffer(padded))?];
    let linked = draw_four_variants(&gpu, &pipelines)?;
    assert_eq!(statuses(&gpu), ["FastLinked"; 4]);
    assert!(built_here(t).iter().all(|kind| !kind.is_compile()));

    // The frame is still in flight, so the pipelines that it bound outlive their replacement.
    let (before, layouts) = (live(), t.layer().report().calls(Call::vkCreatePipelineLayout));
    drop(compiles);
    cache.wait_idle();
    assert_eq!((statuses(&gpu), live()), (vec!["Ready".to_owned(); 4], before + 4));
    drop(submissions);
    gpu.wait_idle()?;
    assert_eq!(live(), before);

    for [rgba, bgra] in [linked, draw_four_variants(&gpu, &pipelines)?] {
        assert_row(&rgba, &[RED, [1.0, 0.0, 1.0, 1.0], RED]);
        assert_row(&bgra, &[BLUE]);
    }
    let stats = cache.stats();
    assert_eq!((stats.libraries, stats.fast_links, stats.optimized), (1, 4, 4));
    assert_eq!(t.layer().report().calls(Call::vkCreatePipelineLayout), layouts);
    assert_eq!(unready_draws(&gpu), [0; 3]);
    Ok(())
}

#[gpu_test(needs(PipelineLibrary))]
fn a_swap_in_mid_pass_keeps_the_bindings(t: &Test) -> TestResult {
    let gpu = open_gpu(BAKED, relinking())?;
    let pipeline = painter(&gpu, "@group(0) @binding(0) var<uniform> tint: vec4f;", "tint")?;
    gpu.pipelines().wait_idle();
    let hold = t.layer().hold_compiles();
    let row = draw_row(&gpu, 3, |pass| {
        pass.bind(&pipeline)?;
        pass.uniform("tint", &GREEN)?;
        dab(pass, 0)?;
        drop(hold);
        gpu.pipelines().wait_idle();
        dab(pass, 1)?;
        pass.bind(&pipeline.with_policy(Policy::Skip))?;
        Ok(dab(pass, 2)?)
    })?;
    assert_row(&row, &[GREEN; 3]);
    assert_eq!(t.layer().report().calls(Call::vkCmdBindPipeline), 2);
    Ok(())
}

#[gpu_test(needs(PipelineLibrary))]
fn a_failed_optimisation_leaves_the_linked_pipeline(t: &Test) -> TestResult {
    let gpu = open_gpu(&[], relinking())?;
    let pipeline = numbered(gpu.pipelines(), 0)?;
    gpu.pipelines().wait_idle();
    // Two interface libraries and the fast link come first.
    t.layer().fail(Fault::nth(3, Failure::OutOfHostMemory).of(Call::vkCreateGraphicsPipelines));
    for color in [RED, GREEN] {
        assert_row(&row_of(&gpu, &[(&pipeline, color)])?, &[color]);
        gpu.pipelines().wait_idle();
    }
    assert_eq!((t.layer().report().injected.len(), statuses(&gpu)), (1, vec!["FastLinked".into()]));
    Ok(())
}

#[gpu_test(needs(PipelineLibrary))]
fn a_device_that_links_slowly_compiles_whole_pipelines(t: &Test) -> TestResult {
    t.layer().configure(|settings| settings.pose.slow_linking = true);
    let gpu = t.gpu()?;
    assert_row(&row_of(&gpu, &[(&numbered(gpu.pipelines(), 0)?, RED)])?, &[RED]);
    gpu.pipelines().wait_idle();
    let kinds: Vec<_> = t.layer().report().pipelines.iter().map(|build| build.kind).collect();
    assert_eq!(kinds, [BuildKind::Graphics]);
    Ok(())
}

/// The table in the manual's page on pipelines.
#[gpu_test(needs(PipelineLibrary, Wireframe))]
fn only_the_documented_states_need_another_compile(t: &Test) -> TestResult {
    let gpu = open_gpu(BAKED, defaults().policy(Policy::Skip))?;
    let (cache, plain) = (gpu.pipelines(), paint(gpu.pipelines())?);
    let _library = gpu.pipeline(plain.clone())?;
    cache.wait_idle();
    let texture = TextureDesc::d2(Format::Rgba8Unorm, 1, 1);
    let multisampled = attachment(&gpu, texture.clone().samples(Samples::X4))?;
    let layered = attachment(&gpu, texture.array(2))?;
    let (samples, views) = (cleared(&multisampled), cleared(&layered).multiview(0b11));

    let _hold = t.layer().hold_compiles();
    let mut recorder = gpu.recorder()?;
    for (desc, target, links) in [
        (plain.clone().topology(Topology::Lines), &samples, true),
        (plain.clone().blend(Blend::ALPHA).write_mask(ColorMask::R), &samples, true),
        (plain.clone().alpha_to_coverage(true).sample_mask(5), &samples, true),
        (plain.clone().wireframe(true), &samples, false),
        (plain.clone().depth_clamp(true), &samples, false),
        (plain.clone().sample_shading(true), &samples, false),
        (plain.clone().constant("VARIANT", 1_u32), &samples, false),
        (plain, &views, false),
    ] {
        let before = recorder.stats().draws;
        dab_with(&mut recorder.render(target)?, &gpu.pipeline(desc.clone())?, RED, 0)?;
        assert_eq!(recorder.stats().draws - before, u64::from(links), "{desc:?}");
    }
    Ok(())
}

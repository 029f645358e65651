//! Which commands a draw emits: only what changed, and whatever was invalidated.

use kiln_vulkan::ash::{self, vk};

use super::support::*;

/// The pipeline binds and pipeline state recorded since the last call.
fn take_emitted(t: &Test) -> Vec<Call> {
    let counts = t.layer().report().call_counts;
    t.layer().reset();
    let is_state = |call: &Call| {
        let name = format!("{call:?}");
        *call == Call::vkCmdBindPipeline
            || name.starts_with("vkCmdSet") && !name.ends_with("WithCount")
    };
    let calls = counts.into_iter().filter(|(call, _)| is_state(call));
    calls.flat_map(|(call, count)| vec![call; count as usize]).collect()
}

#[gpu_test]
fn repeated_binds_and_equivalent_pipelines_emit_nothing(t: &Test) -> TestResult {
    on_each_kind_of_device(t, |gpu| {
        let (cache, plain) = (gpu.pipelines(), paint(gpu.pipelines())?);
        let first = build(cache, plain.clone(), &rgba())?;
        let twin = build(cache, plain.clone().name("twin").depth(Depth::LESS), &rgba())?;
        let unused = build(cache, plain.blend(Blend::MULTIPLY).cull(Cull::Front), &rgba())?;
        cache.wait_idle();

        let (rows, mut recorder) = ([canvas(gpu, 3, 1)?, canvas(gpu, 3, 1)?], gpu.recorder()?);
        dab_with(&mut recorder.render(&cleared(&rows[0]))?, &first, RED, 0)?;
        assert!(take_emitted(t).contains(&Call::vkCmdBindPipeline));
        let mut pass = recorder.render(&cleared(&rows[1]))?;
        dab_with(&mut pass, &first, RED, 0)?;
        dab_with(&mut pass, &twin, GREEN, 1)?;
        pass.bind(&unused)?;
        pass.set_wireframe(true);
        pass.set_wireframe(false);
        dab_with(&mut pass, &first.clone(), BLUE, 2)?;
        assert_eq!(take_emitted(t), []);
        recorder.submit()?;
        assert_row(&rows[1], &[RED, GREEN, BLUE]);
        Ok(())
    })
}

#[gpu_test]
fn one_change_costs_one_command_if_it_is_dynamic_and_one_bind_if_not(t: &Test) -> TestResult {
    use Call::*;
    use DynamicStates as S;
    type Edit = fn(Desc) -> Desc;
    const MARK: Stencil = Stencil::write(1);
    const FLIP: StencilFace = StencilFace::new(Compare::Always, StencilOp::Invert);
    const FADE: Blend =
        Blend::uniform(BlendEquation::add(BlendFactor::Constant, BlendFactor::Zero));
    let edits: [(S, Call, Edit); 18] = [
        (S::TOPOLOGY, vkCmdSetPrimitiveTopology, |it| it.topology(Topology::TriangleFan)),
        (S::PRIMITIVE_RESTART, vkCmdSetPrimitiveRestartEnable, |it| it.primitive_restart(true)),
        (S::CULL, vkCmdSetCullMode, |it| it.cull(Cull::Back)),
        (S::FRONT_FACE, vkCmdSetFrontFace, |it| it.front_face(FrontFace::Clockwise)),
        (S::DEPTH, vkCmdSetDepthCompareOp, |it| it.depth(Depth::LESS)),
        (S::DEPTH, vkCmdSetDepthWriteEnable, |it| it.depth(Depth::LESS_EQUAL.read_only())),
        (S::DEPTH_BIAS, vkCmdSetDepthBias, |it| it.depth_bias(DepthBias::new(0.0, 2.0))),
        (S::STENCIL, vkCmdSetStencilReference, |it| it.stencil(MARK.reference(2))),
        (S::STENCIL, vkCmdSetStencilCompareMask, |it| it.stencil(MARK.masks(1, 255))),
        (S::STENCIL, vkCmdSetStencilWriteMask, |it| it.stencil(MARK.masks(255, 1))),
        (S::STENCIL, vkCmdSetStencilOp, |it| it.stencil(Stencil::new(FLIP).reference(1))),
        (S::BLEND_CONSTANT, vkCmdSetBlendConstants, |it| it.blend_constant([0.5; 4])),
        (S::WIREFRAME, vkCmdSetPolygonModeEXT, |it| it.wireframe(true)),
        (S::DEPTH_CLAMP, vkCmdSetDepthClampEnableEXT, |it| it.depth_clamp(true)),
        (S::ALPHA_TO_COVERAGE, vkCmdSetAlphaToCoverageEnableEXT, |it| it.alpha_to_coverage(true)),
        (S::SAMPLE_MASK, vkCmdSetSampleMaskEXT, |it| it.sample_mask(0)),
        (S::WRITE_MASK, vkCmdSetColorWriteMaskEXT, |it| it.write_mask(!ColorMask::R)),
        (S::BLEND_EQUATION, vkCmdSetColorBlendEquationEXT, |it| {
            it.blend(Blend { alpha: BlendEquation::REPLACE, ..FADE })
        }),
    ];
    on_each_kind_of_device(t, |gpu| {
        let (cache, row) = (gpu.pipelines(), canvas(gpu, 2, 1)?);
        let depth = attachment(gpu, TextureDesc::d2(gpu.depth_format(), 2, 1))?;
        let target = cleared(&row).depth(&depth, Load::Clear(1.0));
        let base = (paint(cache)?.topology(Topology::TriangleStrip).stencil(MARK))
            .depth(Depth::LESS_EQUAL)
            .depth_bias(DepthBias::new(0.0, 1.0))
            .blend(FADE)
            .blend_constant(GREEN);
        let edited =
            edits.map(|(.., edit)| build(cache, edit(base.clone()), &target.desc()).unwrap());
        let base = build(cache, base, &target.desc())?;
        cache.wait_idle();

        let mut recorder = gpu.recorder()?;
        let mut pass = recorder.render(&target)?;
        dab_with(&mut pass, &base, WHITE, 0)?;
        take_emitted(t);
        for ((state, call, _), edited) in edits.iter().zip(&edited) {
            let is_dynamic = cache.dynamic_states().contains(*state);
            for pipeline in [edited, &base] {
                dab_with(&mut pass, pipeline, WHITE, 0)?;
                let expected = if is_dynamic { *call } else { vkCmdBindPipeline };
                assert_eq!(take_emitted(t), [expected], "{state:?}");
            }
        }
        dab_with(&mut pass, &base, WHITE, 1)?;
        recorder.submit()?;
        assert_row(&row, &[GREEN, GREEN]);
        Ok(())
    })
}

/// A pipeline with no dynamic state, as an engine might have: binding it invalidates all of Kiln's.
#[expect(unsafe_code, reason = "Kiln makes no such pipeline")]
fn baked_pipeline(device: &ash::Device, program: &Program) -> TestResult<vk::Pipeline> {
    let program = program.interface();
    let vertex = &program.shader().modules()[0];
    let code = vk::ShaderModuleCreateInfo::default().code(vertex.words());
    // SAFETY: the code is valid.
    let module = unsafe { device.create_shader_module(&code, None) }?;
    let stages = [vk::PipelineShaderStageCreateInfo::default()
        .stage(vk::ShaderStageFlags::VERTEX)
        .module(module)
        .name(c"cover")];
    let (vertex_input, mut rendering) =
        (Default::default(), vk::PipelineRenderingCreateInfo::default());
    let assembly = vk::PipelineInputAssemblyStateCreateInfo::default()
        .topology(vk::PrimitiveTopology::LINE_LIST);
    let rasterization = vk::PipelineRasterizationStateCreateInfo::default()
        .rasterizer_discard_enable(true)
        .cull_mode(vk::CullModeFlags::FRONT_AND_BACK)
        .line_width(1.0);
    let info = vk::GraphicsPipelineCreateInfo::default()
        .stages(&stages)
        .layout(program.layout().raw())
        .vertex_input_state(&vertex_input)
        .input_assembly_state(&assembly)
        .rasterization_state(&rasterization)
        .push_next(&mut rendering);
    // SAFETY: that is all the state of a pipeline that discards, which then needs no module.
    unsafe {
        let made = device.create_graphics_pipelines(vk::PipelineCache::null(), &[info], None);
        device.destroy_shader_module(module, None);
        Ok(made.map_err(|(_, code)| code)?[0])
    }
}

#[gpu_test]
#[expect(unsafe_code, reason = "it binds a pipeline behind Kiln's back")]
fn state_that_a_baked_pipeline_invalidated_is_emitted_again(t: &Test) -> TestResult {
    on_each_kind_of_device(t, |gpu| {
        let (device, desc) = (gpu.device().raw(), paint(gpu.pipelines())?.blend(Blend::ADDITIVE));
        let (theirs, ours) = (baked_pipeline(device, &desc.program)?, gpu.pipeline(desc)?);
        let row = draw_row(gpu, 1, |pass| {
            take_emitted(t);
            dab_with(pass, &ours, RED, 0)?;
            let everything = take_emitted(t);
            // SAFETY: the buffer is recording, and the pipeline outlives it.
            pass.draw_raw(|device, commands| unsafe {
                device.cmd_bind_pipeline(commands, vk::PipelineBindPoint::GRAPHICS, theirs);
            })?;
            take_emitted(t);
            dab_with(pass, &ours, BLUE, 0)?;
            assert_eq!(take_emitted(t), everything);
            Ok(())
        })?;
        gpu.wait_idle()?;
        // SAFETY: the only commands that used it have finished.
        unsafe { device.destroy_pipeline(theirs, None) };
        assert_row(&row, &[[1.0, 0.0, 1.0, 1.0]]);
        Ok(())
    })
}

#[gpu_test]
fn baked_pipelines_set_no_state_and_mix_with_the_others(t: &Test) -> TestResult {
    let gpu = open_gpu(&[], defaults().hot_after(2))?;
    let (cache, plain) = (gpu.pipelines(), paint(gpu.pipelines())?);
    let reds = gpu.pipeline(plain.clone().write_mask(ColorMask::R).cull(Cull::Back))?;
    let culled = gpu.pipeline(plain.clone().cull(Cull::Front))?;
    row_of(&gpu, &[(&reds, RED), (&culled, RED), (&reds, RED), (&culled, RED)])?;
    cache.wait_idle();

    // The two cold ones have the same state, which must be set again after a baked one.
    let [first, second] =
        ["first", "second"].map(|name| build(cache, plain.clone().name(name), &rgba()));
    let row = draw_row(&gpu, 4, |pass| {
        take_emitted(t);
        dab_with(pass, &first?, GREEN, 0)?;
        let mut everything = take_emitted(t);
        dab_with(pass, &reds, WHITE, 1)?;
        dab_with(pass, &culled, WHITE, 2)?;
        assert_eq!(take_emitted(t), [Call::vkCmdBindPipeline; 2]);
        dab_with(pass, &second?, BLUE, 3)?;
        everything.retain(|call| *call != Call::vkCmdSetStencilReference);
        assert_eq!(take_emitted(t), everything);
        Ok(())
    })?;
    assert_eq!(cache.stats().baked, 2);
    assert_row(&row, &[GREEN, RED, BLACK, BLUE]);
    Ok(())
}

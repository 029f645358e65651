//! Draws that the GPU decides on: by a condition, or by a count.

use super::support::*;

#[gpu_test(needs(ConditionalRendering))]
fn a_condition_skips_draws_until_it_is_cleared_or_the_pass_ends(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let (white, flags) = (painter(&gpu, "", "vec4f(1)")?, words(&gpu, &[0, 9])?);
    let (row, mut recorder) = (canvas(&gpu, 6, 1)?, gpu.recorder()?);
    let mut pass = recorder.render(&cleared(&row))?;
    pass.bind(&white)?;
    pass.set_condition(&flags)?;
    dab(&mut pass, 0)?;
    pass.set_condition(flags.slice(4..))?;
    dab(&mut pass, 1)?;
    pass.set_inverted_condition(&flags)?;
    dab(&mut pass, 2)?;
    pass.set_inverted_condition(flags.slice(4..))?;
    dab(&mut pass, 3)?;
    pass.clear_condition();
    dab(&mut pass, 4)?;
    pass.set_condition(&flags)?;
    dab(&mut pass, 0)?;
    let mut pass = recorder.next_pass()?;
    pass.bind(&white)?;
    dab(&mut pass, 5)?;
    recorder.submit()?;
    assert_row(&row, &[BLACK, WHITE, WHITE, BLACK, WHITE, WHITE]);
    Ok(())
}

#[gpu_test(needs(ConditionalRendering))]
fn a_condition_follows_the_host_and_dispatches_and_does_not_skip_those(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let (white, on_gpu) = (painter(&gpu, "", "vec4f(1)")?, words(&gpu, &[0])?);
    let on_host = gpu.buffer_from("flag", BufferKind::Stream, &[1_u32])?;
    let row = draw_row(&gpu, 5, |pass| {
        pass.bind(&white)?;
        pass.set_condition(&on_gpu)?;
        dab(pass, 0)?;
        store(&gpu, pass, &on_gpu, 1)?;
        dab(pass, 1)?;
        store(&gpu, pass, &on_gpu, 0)?;
        dab(pass, 2)?;
        pass.set_condition(&on_host)?;
        dab(pass, 3)?;
        on_host.write(&[0_u32])?;
        Ok(dab(pass, 4)?)
    })?;
    assert_row(&row, &[BLACK, WHITE, BLACK, WHITE, BLACK]);
    Ok(())
}

#[gpu_test(needs(ConditionalRendering, IndirectCount))]
fn a_condition_or_count_must_be_an_aligned_word(t: &Test) -> TestResult {
    use ResourceError::{Misaligned, OutOfRange};
    let gpu = t.gpu()?;
    let (white, flags) = (painter(&gpu, "", "vec4f(1)")?, words(&gpu, &[0, 0])?);
    let records = words(&gpu, &[3, 1, 0, 0])?;
    let row = draw_row(&gpu, 1, |pass| {
        pass.bind(&white)?;
        let (odd, short) = (flags.slice(2..), flags.slice(8..));
        assert_error!(pass.set_condition(odd), Error::Resource(Misaligned { .. }));
        assert_error!(pass.set_condition(short), Error::Resource(OutOfRange { .. }));
        assert_error!(pass.draw_indirect_count(&records, odd), Error::Resource(Misaligned { .. }));
        assert_error!(
            pass.draw_indirect_count(&records, short),
            Error::Resource(OutOfRange { .. })
        );
        assert_error!(pass.draw_indirect_count(&flags, &flags), Error::Resource(Misaligned { .. }));
        Ok(dab(pass, 0)?)
    })?;
    assert_row(&row, &[WHITE]);
    Ok(())
}

#[gpu_test(needs(IndirectCount))]
fn a_count_from_a_shader_limits_indirect_draws(t: &Test) -> TestResult {
    const POINTS: &str = "
        @vertex fn place(@builtin(vertex_index) x: u32) -> @builtin(position) vec4f {
            return vec4f((f32(x) + 0.5) / 4 - 1, 0, 0, 1);
        }
        @fragment fn paint() -> @location(0) vec4f { return vec4f(1); }";
    let gpu = t.gpu()?;
    let program = gpu.program(ProgramSource::wgsl("points", POINTS))?;
    let points = gpu.pipeline(GraphicsPipelineDesc::new(&program).topology(Topology::Points))?;
    let plain = words(&gpu, [[1, 1, 0, 0], [1, 1, 1, 0], [1, 1, 2, 0]].as_flattened())?;
    let indexed = words(&gpu, [[1, 1, 0, 4, 0], [1, 1, 1, 4, 0], [1, 1, 2, 4, 0]].as_flattened())?;
    let (indices, count) = (words(&gpu, &[0, 2, 3])?, words(&gpu, &[0])?);
    let row = draw_row(&gpu, 8, |pass| {
        pass.bind(&points)?;
        pass.draw_indirect_count(&plain, &count)?;
        store(&gpu, pass, &count, 2)?;
        pass.draw_indirect_count(&plain, &count)?;
        let unindexed = pass.draw_indexed_indirect_count(&indexed, &count);
        assert_error!(unindexed, Error::Command(CommandError::NoIndexBuffer));
        pass.index_buffer(&indices, IndexFormat::U32)?;
        // The slice holds fewer records than the count asks for.
        store(&gpu, pass, &count, 3)?;
        pass.draw_indirect_count(plain.slice(48..), &count)?;
        Ok(pass.draw_indexed_indirect_count(indexed.slice(..40), &count)?)
    })?;
    assert_row(&row, &[WHITE, WHITE, BLACK, BLACK, WHITE, BLACK, WHITE, BLACK]);
    Ok(())
}

#[gpu_test]
fn each_optional_command_names_the_capability_that_it_lacks(_: &Test) -> TestResult {
    use kiln_vulkan::Occlusion;
    type Call = fn(&mut Pass<'_>, &Buffer) -> kiln_vulkan::Result<()>;
    let calls: [(Capability, Call); 6] = [
        (Capability::ConditionalRendering, |pass, buffer| pass.set_condition(buffer)),
        (Capability::IndirectCount, |pass, buffer| pass.draw_indirect_count(buffer, buffer)),
        (Capability::MeshShaders, |pass, _| pass.draw_mesh_tasks([1; 3])),
        (Capability::PreciseOcclusion, |pass, _| pass.begin_occlusion(Occlusion::Count)),
        (Capability::PipelineStatistics, |pass, _| pass.begin_statistics()),
        (Capability::ViewportArrays, |pass, _| {
            pass.set_viewports(&[Viewport::new([0.0; 2], [1.0; 2]); 2])
        }),
    ];
    let options = calls.iter().fold(DeviceOptions::default(), |all, call| all.disable(call.0));
    let gpu = Gpu::new(GpuOptions::default().device(options))?;
    let (white, buffer) = (painter(&gpu, "", "vec4f(1)")?, words(&gpu, &[0; 4])?);
    let row = draw_row(&gpu, 1, |pass| {
        pass.bind(&white)?;
        for (capability, call) in calls {
            assert_error!(
                call(pass, &buffer),
                Error::MissingCapabilities { .. },
                capability.name()
            );
        }
        Ok(dab(pass, 0)?)
    })?;
    assert_row(&row, &[WHITE]);
    Ok(())
}

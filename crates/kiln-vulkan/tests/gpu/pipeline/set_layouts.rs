//! A cache that builds with an engine's own descriptor set layouts.

#![expect(unsafe_code, reason = "the test plays the engine")]

use kiln_vulkan::ash::vk;
use kiln_vulkan::{Access, PipelineBinder, SetLayouts, Transition};

use super::support::*;

const TYPE: vk::DescriptorType = vk::DescriptorType::STORAGE_BUFFER;

/// Multiplies four numbers by five, with a set of `layout` that Kiln knows nothing of.
fn scale_by_hand(
    gpu: &Gpu,
    cache: &PipelineCache,
    layout: vk::DescriptorSetLayout,
) -> TestResult<Vec<u32>> {
    let pipeline = cache.compute_pipeline(scale(cache)?.constant("FACTOR", 5_u32))?;
    let numbers = gpu.buffer_from("numbers", BufferKind::Storage, &[1_u32, 2, 3, 4])?;
    let (raw, mut recorder, mut binder) =
        (gpu.device().raw(), gpu.recorder()?, PipelineBinder::new(cache));
    let span = recorder.raw_buffer(&numbers)?;
    let sizes = [vk::DescriptorPoolSize { ty: TYPE, descriptor_count: 2 }];
    let buffer =
        [vk::DescriptorBufferInfo { buffer: span.buffer, offset: span.offset, range: span.size }];
    let uses = [Transition::buffer(&numbers, Access::storage_write(ShaderStages::COMPUTE))];
    // SAFETY: the recorder holds a pin, and the pool outlives its work.
    unsafe {
        let pool = raw.create_descriptor_pool(
            &vk::DescriptorPoolCreateInfo::default().max_sets(1).pool_sizes(&sizes),
            None,
        )?;
        let layouts = [layout];
        let sets = raw.allocate_descriptor_sets(
            &vk::DescriptorSetAllocateInfo::default().descriptor_pool(pool).set_layouts(&layouts),
        )?;
        let write = vk::WriteDescriptorSet::default()
            .dst_set(sets[0])
            .descriptor_type(TYPE)
            .buffer_info(&buffer);
        raw.update_descriptor_sets(&[write], &[]);
        binder.select_compute(&pipeline)?;
        recorder.record_raw(&uses, |raw, commands| {
            let program = binder.flush_compute(commands).unwrap().unwrap();
            raw.cmd_bind_descriptor_sets(
                commands,
                vk::PipelineBindPoint::COMPUTE,
                program.layout().raw(),
                0,
                &sets,
                &[],
            );
            raw.cmd_dispatch(commands, 1, 1, 1);
        })?;
        binder.reset();
        recorder.submit()?.wait()?;
        raw.destroy_descriptor_pool(pool, None);
    }
    Ok(numbers.read()?.wait_as()?)
}

#[gpu_test]
fn an_engine_binds_its_own_sets_to_pipelines_that_are_made_or_warmed(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    // It has a binding that the shader lacks, so no layout from reflection is compatible with it.
    let bindings = [0, 7].map(|binding| {
        let binding =
            vk::DescriptorSetLayoutBinding::default().binding(binding).descriptor_count(1);
        binding.descriptor_type(TYPE).stage_flags(vk::ShaderStageFlags::ALL)
    });
    let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
    // SAFETY: the bindings are within every device's limits.
    let layout = unsafe { gpu.device().raw().create_descriptor_set_layout(&info, None) }?;
    let choose = move |_: &[Binding], stages| {
        (stages == ShaderStages::COMPUTE).then(|| SetLayouts::new(&[layout]).push_constants(&[]))
    };
    let [cache, warmed] = [(); 2].map(|()| {
        // SAFETY: the layout holds what the shader uses, and is destroyed last.
        unsafe { PipelineCache::with_set_layouts(gpu.device(), defaults(), choose) }.unwrap()
    });

    gpu.compute_pipeline(scale(gpu.pipelines())?.constant("FACTOR", 5_u32))?;
    assert_eq!(warmed.warm_up(&gpu.pipelines().manifest()).wait().ready, 1);
    let elsewhere =
        cache.program(ProgramSource::wgsl("elsewhere", SCALE.replace("group(0)", "group(1)")));
    assert_error!(elsewhere, Error::Layout(_), "numbers");
    assert_ne!(paint(&cache)?.program.interface().layout().raw_group(0), Some(layout));
    assert_error!(
        cache.successor(gpu.device()),
        Error::Pipeline(PipelineError::LayoutsOfOldDevice)
    );

    let results = [scale_by_hand(&gpu, &cache, layout), scale_by_hand(&gpu, &warmed, layout)];
    // SAFETY: nothing more is built.
    unsafe { gpu.device().raw().destroy_descriptor_set_layout(layout, None) };
    for result in results {
        assert_eq!(result?, [5, 10, 15, 20]);
    }
    assert_eq!(warmed.stats().pipelines.built, 1);
    Ok(())
}

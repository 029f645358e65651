//! The machine code of a real driver: a hot pipeline's is that of one built by hand.

#![expect(unsafe_code, reason = "the reference is built without Kiln")]

use std::ffi::CString;

use kiln_vulkan::ash::{khr, vk};
use kiln_vulkan::{Executable, Statistic, ToVk};

use super::support::*;

/// It passes on a value that is never read, which only a compile of both stages together removes.
const GLASS: &str = "
    var<immediate> tint: vec4f;
    struct Varyings { @builtin(position) at: vec4f, @location(0) uv: vec2f, @location(1) unread: vec4f }
    @vertex fn place(@location(0) corner: vec2f) -> Varyings {
        return Varyings(vec4f(corner, 0, 1), corner * 0.5 + 0.5, sin(corner.xyxy));
    }
    @fragment fn fill(in: Varyings) -> @location(0) vec4f { return tint * cos(in.uv.xyxy); }";

/// The figures of a monolithic pipeline for `GLASS`, with back faces culled and additive blending.
fn built_by_hand(device: &Device, program: &Program) -> TestResult<Vec<Executable>> {
    let (raw, program) = (device.raw(), program.interface());
    let mut modules = Vec::new();
    for module in program.shader().modules() {
        let info = vk::ShaderModuleCreateInfo::default().code(module.words());
        // SAFETY: the code is valid.
        let made = unsafe { raw.create_shader_module(&info, None) }?;
        modules.push((module.stage().to_vk(), made, CString::new(module.entry_point())?));
    }
    let stages = Vec::from_iter(modules.iter().map(|(stage, module, name)| {
        vk::PipelineShaderStageCreateInfo::default().stage(*stage).module(*module).name(name)
    }));
    let bindings = [vk::VertexInputBindingDescription::default().stride(8)];
    let attributes =
        [vk::VertexInputAttributeDescription::default().format(vk::Format::R32G32_SFLOAT)];
    let input = vk::PipelineVertexInputStateCreateInfo::default()
        .vertex_binding_descriptions(&bindings)
        .vertex_attribute_descriptions(&attributes);
    let assembly = vk::PipelineInputAssemblyStateCreateInfo::default()
        .topology(vk::PrimitiveTopology::TRIANGLE_LIST);
    let viewport =
        vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
    let rasterization = vk::PipelineRasterizationStateCreateInfo::default()
        .cull_mode(vk::CullModeFlags::BACK)
        .line_width(1.0);
    let samples = vk::PipelineMultisampleStateCreateInfo::default()
        .rasterization_samples(vk::SampleCountFlags::TYPE_1);
    let colors = [vk::PipelineColorBlendAttachmentState::default()
        .blend_enable(true)
        .src_color_blend_factor(vk::BlendFactor::ONE)
        .dst_color_blend_factor(vk::BlendFactor::ONE)
        .src_alpha_blend_factor(vk::BlendFactor::ONE)
        .dst_alpha_blend_factor(vk::BlendFactor::ONE)
        .color_write_mask(vk::ColorComponentFlags::RGBA)];
    let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&colors);
    let dynamic = vk::PipelineDynamicStateCreateInfo::default()
        .dynamic_states(&[vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR]);
    let mut rendering = vk::PipelineRenderingCreateInfo::default()
        .color_attachment_formats(&[vk::Format::R8G8B8A8_UNORM]);
    let info = vk::GraphicsPipelineCreateInfo::default()
        .flags(vk::PipelineCreateFlags::CAPTURE_STATISTICS_KHR)
        .stages(&stages)
        .layout(program.layout().raw())
        .vertex_input_state(&input)
        .input_assembly_state(&assembly)
        .viewport_state(&viewport)
        .rasterization_state(&rasterization)
        .multisample_state(&samples)
        .color_blend_state(&blend)
        .dynamic_state(&dynamic)
        .push_next(&mut rendering);

    let extension = khr::pipeline_executable_properties::Device::new(device.raw_instance(), raw);
    let mut executables = Vec::new();
    // SAFETY: the state is complete, Kiln enables the extension, and RADV's figures are all `u64`.
    unsafe {
        let made = raw.create_graphics_pipelines(vk::PipelineCache::null(), &[info], None);
        let pipeline = made.map_err(|(_, code)| code)?[0];
        let listed = extension.get_pipeline_executable_properties(
            &vk::PipelineInfoKHR::default().pipeline(pipeline),
        )?;
        for (index, executable) in (0..).zip(listed) {
            let which =
                vk::PipelineExecutableInfoKHR::default().pipeline(pipeline).executable_index(index);
            let mut figures = Vec::new();
            for figure in extension.get_pipeline_executable_statistics(&which)? {
                figures.push((
                    figure.name_as_c_str()?.to_str()?.into(),
                    Statistic::Integer(figure.value.u64.into()),
                ));
            }
            executables
                .push(Executable::new(executable.name_as_c_str()?.to_str()?.into(), figures));
        }
        raw.destroy_pipeline(pipeline, None);
        modules.iter().for_each(|(_, module, _)| raw.destroy_shader_module(*module, None));
    }
    Ok(executables)
}

/// Without the hash, which names a pipeline and says nothing of its code.
fn figures(mut executables: Vec<Executable>) -> Vec<String> {
    executables.iter_mut().for_each(|it| it.statistics.retain(|(name, _)| !name.contains("hash")));
    executables.iter().map(ToString::to_string).collect()
}

#[gpu_test(radv)]
fn a_hot_pipeline_has_the_instructions_and_registers_of_one_built_by_hand(_: &Test) -> TestResult {
    let gpu = open_gpu(&[], defaults().hot_after(1).capture_statistics(true))?;
    let program = gpu.program(ProgramSource::wgsl("glass", GLASS))?;
    let desc = Desc::new(&program).vertex_buffer(positions()).cull(Cull::Back);
    let glass = gpu.pipeline(desc.blend(Blend::ADDITIVE))?;
    let corners = gpu.buffer_from("corners", BufferKind::Static, &[[0.0_f32; 2]; 3])?;
    draw_row(&gpu, 1, |pass| {
        pass.vertex_buffer(0, &corners)?;
        Ok(dab_with(pass, &glass, RED, 0)?)
    })?;
    gpu.pipelines().wait_idle();

    let listed = gpu.pipelines().list();
    let [first, baked] = [PipelineForm::FastLink, PipelineForm::Baked]
        .map(|form| figures(listed.iter().find(|it| it.form == form).unwrap().executables.clone()));
    let by_hand = figures(built_by_hand(gpu.device(), &program)?);
    println!("linked: {first:#?}\nbaked: {baked:#?}");
    assert!(
        by_hand.len() == 2
            && by_hand.iter().all(|it| it.contains("Instructions") && it.contains("VGPRs"))
    );
    assert_eq!(baked, by_hand);
    assert_ne!(first, by_hand, "the comparison can tell a link from a whole compile");
    Ok(())
}

//! What does not fit is a named error, and the driver never sees it.

use std::fmt::Debug;

use kiln_vulkan::ash::vk;

use super::support::*;

#[track_caller]
fn assert_says<T: Debug>(result: Result<T, Error>, parts: &[&str]) {
    let message = result.unwrap_err().to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "{parts:?} are not in: {message}");
}

#[gpu_test]
fn a_vertex_layout_must_fit_the_program_and_the_device(t: &Test) -> TestResult {
    let cache = open(&[], defaults())?;
    let hull = mesh(&cache)?.name("hull");
    assert_says(cache.pipeline(hull.clone()), &["`hull`", "`position`"]);
    let integers = VertexLayout::per_vertex().attribute(0, VertexFormat::Uint32x2);
    assert_says(cache.pipeline(hull.clone().vertex_buffer(integers)), &["`position`", "Uint32x2"]);
    let wide = hull.vertex_buffer(positions().stride(1 << 30));
    assert_says(cache.pipeline(wide), &["vertex_buffers[0].stride", "at most"]);
    assert!(t.layer().report().pipelines.is_empty());
    Ok(())
}

#[gpu_test]
fn a_target_must_fit_the_program_and_the_device(t: &Test) -> TestResult {
    let missing = vk::Format::R16G16B16A16_UNORM.into();
    t.layer().configure(|settings| settings.pose.missing_formats.push(missing));
    let cache = open(SHORTCUTS, defaults())?;
    let pipeline = cache.pipeline(paint(&cache)?.name("hull"))?;
    let prepare = |target| cache.prepare(&pipeline, &target, Priority::Normal);
    assert_says(prepare(TargetDesc::new().color(Format::R32Uint)), &["`hull`", "R32Uint"]);
    assert_says(prepare(TargetDesc::new().depth(Format::D32)), &["`hull`", "attachment"]);
    assert_says(
        prepare(TargetDesc::new().color(Format::Rgba16Unorm)),
        &["colors[0]", "Rgba16Unorm"],
    );
    assert_says(prepare(rgba().samples(Samples::X16)), &["16 samples in Rgba8Unorm"]);
    assert_says(prepare(rgba().view_mask(1 << 31)), &["views"]);

    let hdr_only = pipeline.program().restricted_to(TargetKinds::HDR)?;
    let hdr_only = cache.pipeline(Desc::new(&hdr_only))?;
    assert_says(cache.prepare(&hdr_only, &rgba(), Priority::Normal), &["HDR", "LDR"]);
    assert!(t.layer().report().pipelines.is_empty());
    Ok(())
}

#[gpu_test]
fn state_and_stages_must_fit(t: &Test) -> TestResult {
    let cache = open(&[Capability::Wireframe], defaults())?;
    let (graphics, compute) = (paint(&cache)?, scale(&cache)?);
    assert_says(
        cache.pipeline(graphics.clone().wireframe(true)),
        &["wireframe", "fillModeNonSolid"],
    );
    assert_says(cache.pipeline(graphics.clone().constant("VARIANT", 0.5)), &["VARIANT"]);
    assert_says(cache.pipeline(graphics.clone().topology(Topology::Patches(3))), &["tessellation"]);
    assert_says(cache.pipeline(Desc::new(&compute.program)), &["`scale`", "vertex"]);
    assert_says(
        cache.compute_pipeline(ComputePipelineDesc::new(&graphics.program)),
        &["`paint`", "compute"],
    );

    let crowded = SCALE.replace("workgroup_size(4)", "workgroup_size(128, 128)");
    let crowded = cache.program(ProgramSource::wgsl("crowded", crowded))?;
    assert_says(
        cache.compute_pipeline(ComputePipelineDesc::new(&crowded)),
        &["`crowded`", "invocations"],
    );
    let greedy = format!(
        "var<workgroup> tile: array<u32, 100000>; {}",
        SCALE.replace("*= FACTOR", "= tile[id.x]")
    );
    let greedy = cache.program(ProgramSource::wgsl("greedy", greedy))?;
    assert_says(
        cache.compute_pipeline(ComputePipelineDesc::new(&greedy)),
        &["workgroup memory is 400000"],
    );
    assert!(t.layer().report().pipelines.is_empty());
    Ok(())
}

#[gpu_test]
fn objects_of_another_cache_are_refused(_: &Test) -> TestResult {
    let (ours, theirs) = (open(&[], defaults())?, open(&[], defaults())?);
    let is_foreign = |error| matches!(error, Some(Error::WrongDevice { .. }));
    assert!(is_foreign(ours.pipeline(paint(&theirs)?).err()));
    assert!(is_foreign(ours.compute_pipeline(scale(&theirs)?).err()));
    assert!(is_foreign(ours.prepare(&numbered(&theirs, 0)?, &rgba(), Priority::Low).err()));
    Ok(())
}

#[gpu_test]
fn stages_that_disagree_on_push_constants_are_a_mistake(_: &Test) -> TestResult {
    let stage = |stage, block: &str, body: &str| {
        let text = format!("#version 450\nlayout(push_constant) uniform {block};\n{body}");
        ProgramSource::glsl("paint", stage, text)
    };
    let vertex = stage(
        ShaderStage::Vertex,
        "Place { mat4 model; }",
        "void main() { gl_Position = model[0]; }",
    );
    let with_tint_at = |offset: u32| {
        let block = format!("Paint {{ layout(offset = {offset}) vec4 tint; }}");
        let body = "layout(location = 0) out vec4 color; void main() { color = tint; }";
        vertex.clone().and(stage(ShaderStage::Fragment, &block, body))
    };
    open(&[], defaults())?.program(with_tint_at(0))?;
    let strict = open(&[], defaults().deny_mistakes(true))?;
    strict.program(with_tint_at(64))?;
    let refusal = strict.program(with_tint_at(0));
    assert_error!(refusal, Error::Pipeline(PipelineError::Mistake(_)), "`model`", "`tint`");
    Ok(())
}

#[gpu_test]
#[expect(unsafe_code, reason = "the driver itself says which float controls it has")]
fn a_float_control_loads_exactly_where_the_device_has_it(_: &Test) -> TestResult {
    let cache = open(&[], defaults())?;
    let (device, mut has) = (cache.device(), vk::PhysicalDeviceFloatControlsProperties::default());
    let mut chain = vk::PhysicalDeviceProperties2::default().push_next(&mut has);
    // SAFETY: the structure is core since Vulkan 1.2.
    unsafe {
        device.raw_instance().get_physical_device_properties2(device.raw_physical(), &mut chain)
    };
    // SPIR-V numbers these modes from 4459, and their capabilities from 4464.
    let controls = [
        has.shader_denorm_preserve_float32,
        has.shader_denorm_flush_to_zero_float32,
        has.shader_signed_zero_inf_nan_preserve_float32,
        has.shader_rounding_mode_rte_float32,
        has.shader_rounding_mode_rtz_float32,
    ];
    for (mode, is_supported) in (4459..).zip(controls) {
        let text = format!(
            "#version 450
            #extension GL_EXT_spirv_intrinsics : require
            spirv_execution_mode(extensions = [\"SPV_KHR_float_controls\"], capabilities = [{}], {mode}, 32);
            layout(binding = 0) buffer Out {{ float value; }};
            void main() {{ value /= 3.0; }}",
            mode + 5
        );
        let program = cache.program(ProgramSource::glsl("controlled", ShaderStage::Compute, text));
        if is_supported == vk::TRUE {
            let pipeline = cache.compute_pipeline(ComputePipelineDesc::new(&program?))?;
            cache.prepare_compute(&pipeline, Priority::Normal)?.wait()?;
        } else {
            assert_error!(
                program,
                Error::Pipeline(PipelineError::Unsupported { .. }),
                "`controlled`"
            );
        }
    }
    Ok(())
}

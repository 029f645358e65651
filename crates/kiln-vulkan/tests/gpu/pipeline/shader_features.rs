//! Shaders may use whatever the device has enabled, and nothing else.

use kiln_vulkan::ash::{ext, vk};

use super::support::*;

const ADD_FLOATS: &str = "
    #version 450
    #extension GL_EXT_shader_atomic_float : require
    layout(local_size_x = 8) in;
    layout(binding = 0) buffer Sum { float total; } sum;
    void main() { atomicAdd(sum.total, 0.25 * gl_LocalInvocationIndex); }";

const EXPORT_STENCIL: &str = "
    #version 450
    #extension GL_ARB_shader_stencil_export : require
    void main() { gl_FragStencilRefARB = 42; }";

#[gpu_test]
#[expect(unsafe_code, reason = "the driver itself says whether it has float atomics")]
fn float_atomics_run_exactly_where_the_device_has_them(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let (device, mut has) =
        (gpu.device(), vk::PhysicalDeviceShaderAtomicFloatFeaturesEXT::default());
    if offers(device, ext::shader_atomic_float::NAME)? {
        let mut chain = vk::PhysicalDeviceFeatures2::default().push_next(&mut has);
        // SAFETY: the device knows the structure.
        unsafe {
            device.raw_instance().get_physical_device_features2(device.raw_physical(), &mut chain)
        };
    }
    let program = gpu.program(ProgramSource::glsl("add", ShaderStage::Compute, ADD_FLOATS.trim()));
    if has.shader_buffer_float32_atomic_add == vk::FALSE {
        assert_error!(program, Error::Pipeline(_), "compute stage", "shaderBufferFloat32AtomicAdd");
        return Ok(());
    }
    let (sum, mut job) =
        (gpu.buffer_from("sum", BufferKind::Storage, &[1.0_f32])?, gpu.recorder()?);
    job.bind_compute(&gpu.compute_pipeline(ComputePipelineDesc::new(&program?))?)?;
    job.buffer("sum", &sum)?;
    job.dispatch([1; 3])?;
    job.submit()?;
    assert_eq!(sum.read()?.wait_as::<f32>()?, [8.0]);
    Ok(())
}

#[gpu_test]
fn an_extension_that_has_no_feature_is_allowed_by_its_name(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let export = ProgramSource::glsl("export", ShaderStage::Fragment, EXPORT_STENCIL.trim());
    let program = gpu.program(ProgramSource::wgsl("cover", COVER).and(export));
    if !offers(gpu.device(), ext::shader_stencil_export::NAME)? {
        assert_error!(program, Error::Pipeline(_), "SPV_EXT_shader_stencil_export");
        return Ok(());
    }
    let mark = gpu.pipeline(Desc::new(&program?).stencil(Stencil::write(1)))?;
    let test = |value| {
        gpu.pipeline(paint(gpu.pipelines()).unwrap().stencil(Stencil::test(Compare::Equal, value)))
    };
    let (row, mut recorder) = (canvas(&gpu, 2, 1)?, gpu.recorder()?);
    let stencil = attachment(&gpu, TextureDesc::d2(gpu.depth_format(), 2, 1))?;
    let mut pass = recorder.render(&cleared(&row).depth(&stencil, Load::Clear(1.0)))?;
    pass.bind(&mark)?;
    pass.draw(0..3, 0..1)?;
    dab_with(&mut pass, &test(42)?, GREEN, 0)?;
    dab_with(&mut pass, &test(1)?, RED, 1)?;
    recorder.submit()?;
    assert_row(&row, &[GREEN, BLACK]);
    Ok(())
}

#[expect(unsafe_code, reason = "it asks Vulkan directly")]
fn offers(device: &Device, extension: &std::ffi::CStr) -> TestResult<bool> {
    // SAFETY: the physical device is the instance's.
    let all = unsafe {
        device.raw_instance().enumerate_device_extension_properties(device.raw_physical())
    }?;
    Ok(all.iter().any(|it| it.extension_name_as_c_str() == Ok(extension)))
}

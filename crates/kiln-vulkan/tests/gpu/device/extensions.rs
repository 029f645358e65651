//! Extensions, features and robustness beyond Kiln's own choice.

use ash::{ext, khr, vk};

use super::engine::{Adapter, adopt};
use crate::support::*;

fn open(options: DeviceOptions) -> kiln_vulkan::Result<Gpu> {
    Gpu::new(GpuOptions::default().device(options))
}

/// What eight invocations make of a float by adding a half to it, each atomically.
fn add_atomically(gpu: &Gpu) -> TestResult<f32> {
    const SOURCE: &str = "#version 450
        #extension GL_EXT_shader_atomic_float : require
        layout(local_size_x = 8) in;
        layout(binding = 0) buffer Sum { float sum; };
        void main() { atomicAdd(sum, 0.5); }";
    let program = gpu.program(ProgramSource::glsl("add.comp", ShaderStage::Compute, SOURCE))?;
    let sum = gpu.buffer_from("sum", BufferKind::Storage, &[1.0_f32])?;
    let mut recorder = gpu.recorder()?;
    recorder.bind_compute(&gpu.compute_pipeline(ComputePipelineDesc::new(&program))?)?;
    recorder.buffer(0, &sum)?;
    recorder.dispatch([1; 3])?;
    recorder.submit()?;
    Ok(sum.read()?.wait_as()?[0])
}

#[gpu_test]
fn a_shader_may_use_an_extension_exactly_where_it_is_enabled(t: &Test) -> TestResult {
    let adapter = Adapter::new()?;
    let mut atomics = vk::PhysicalDeviceShaderAtomicFloatFeaturesEXT::default();
    if adapter.offers(ext::shader_atomic_float::NAME)? {
        let mut chain = vk::PhysicalDeviceFeatures2::default().push_next(&mut atomics);
        // SAFETY: the device knows the structure.
        unsafe { adapter.instance.get_physical_device_features2(adapter.physical, &mut chain) };
    }
    if atomics.shader_buffer_float32_atomic_add == vk::FALSE {
        return t.skip("the device cannot add floats atomically");
    }
    let names = [ext::shader_atomic_float::NAME.as_ptr()];
    let info = vk::DeviceCreateInfo::default().enabled_extension_names(&names);
    // The shader's workgroup size needs maintenance4.
    let mut sizes = vk::PhysicalDeviceMaintenance4Features::default().maintenance4(true);
    let without = adopt(adapter.open_least(info.push_next(&mut sizes))?.lend())?;
    let refusal = add_atomically(&without).expect_err("the feature is off").to_string();
    assert!(refusal.to_lowercase().contains("atomic"), "{refusal}");

    (atomics.p_next, sizes.p_next) = (std::ptr::null_mut(), std::ptr::null_mut());
    let with = adopt(
        Adapter::new()?.open_least(info.push_next(&mut sizes).push_next(&mut atomics))?.lend(),
    )?;
    assert_eq!([add_atomically(&with)?, add_atomically(&t.gpu()?)?], [5.0; 2]);
    Ok(())
}

/// Validation refuses the sampler unless both its extension and its features are enabled.
#[gpu_test]
fn an_extension_and_features_that_kiln_has_never_heard_of_are_enabled(t: &Test) -> TestResult {
    let name = ext::custom_border_color::NAME;
    assert!(!t.gpu()?.capabilities().has_extension(name));
    if !Adapter::new()?.offers(name)? {
        return t.skip("the device has no custom border colours");
    }
    let colors =
        vk::PhysicalDeviceCustomBorderColorFeaturesEXT::default().custom_border_colors(true);
    // Kiln enables this one itself, in a structure that it may not be chained beside.
    let timelines = vk::PhysicalDeviceTimelineSemaphoreFeatures::default().timeline_semaphore(true);
    // SAFETY: none of these depends on anything else.
    let gpu = open(unsafe {
        DeviceOptions::default().extension(name).features(colors).features(timelines)
    })?;
    assert!(gpu.capabilities().has_extension(name));

    let mut color =
        vk::SamplerCustomBorderColorCreateInfoEXT::default().format(vk::Format::R8G8B8A8_UNORM);
    let info = vk::SamplerCreateInfo::default()
        .border_color(vk::BorderColor::FLOAT_CUSTOM_EXT)
        .push_next(&mut color);
    let device = gpu.device().raw();
    // SAFETY: the feature is enabled.
    unsafe { device.destroy_sampler(device.create_sampler(&info, None)?, None) };
    Ok(())
}

#[gpu_test]
fn a_missing_extension_or_feature_is_named(t: &Test) -> TestResult {
    t.layer().configure(|settings| settings.vendor = Some(Vendor::MoltenVk));
    let geometry = vk::PhysicalDeviceFeatures::default().geometry_shader(true);
    let queries = vk::PhysicalDeviceRayQueryFeaturesKHR::default().ray_query(true);
    let options = DeviceOptions::default;
    // SAFETY: no device is created.
    let cases = unsafe {
        [
            (options().extension(c"VK_KILN_abacus"), "VK_KILN_abacus"),
            (options().instance_extension(c"VK_KILN_slate"), "VK_KILN_slate"),
            (options().features(queries), khr::ray_query::NAME.to_str()?),
            (
                options().features(vk::PhysicalDeviceFeatures2::default().features(geometry)),
                "feature 5 of",
            ),
        ]
    };
    for (options, missing) in cases {
        assert_error!(open(options), Error::NoDevice { .. }, missing);
    }
    Ok(())
}

#[gpu_test]
fn with_robust_access_a_shader_stays_within_what_is_bound(_: &Test) -> TestResult {
    const SOURCE: &str = "#version 450
        layout(local_size_x = 1) in;
        layout(binding = 0) buffer Words { uint words[]; };
        void main() { words[gl_GlobalInvocationID.x] = 7; }";
    let gpu = open(DeviceOptions::default().robust_access(true))?;
    let program = gpu.program(ProgramSource::glsl("fill.comp", ShaderStage::Compute, SOURCE))?;
    let words = gpu.buffer_from("words", BufferKind::Storage, &[1_u32; 256])?;
    let mut recorder = gpu.recorder()?;
    recorder.bind_compute(&gpu.compute_pipeline(ComputePipelineDesc::new(&program))?)?;
    recorder.buffer(0, words.slice(..256))?;
    recorder.dispatch([256, 1, 1])?;
    recorder.submit()?;
    assert_eq!(words.read()?.wait_as::<u32>()?, [[7; 64], [1; 64], [1; 64], [1; 64]].concat());
    Ok(())
}

#[gpu_test]
fn robustness_is_on_only_when_asked_for(_: &Test) -> TestResult {
    let adapter = Adapter::new()?;
    for is_robust in [false, true] {
        let options = DeviceOptions::default().robust_access(is_robust);
        // SAFETY: the physical device is the instance's.
        let mut features = unsafe {
            kiln_vulkan::DeviceFeatures::query_all(&adapter.instance, adapter.physical, &options)
        }?;
        assert_eq!(features.chain().features.robust_buffer_access == vk::TRUE, is_robust);
        let is_exact = is_robust && adapter.offers(ext::robustness2::NAME)?;
        assert_eq!(features.extensions().contains(&ext::robustness2::NAME), is_exact);
    }
    Ok(())
}

//! Posing as stricter hardware.

use kiln_testkit::layer::vk;
use kiln_testkit::prelude::*;
use kiln_vulkan::Capability;

use crate::raw::Raw;

#[gpu_test]
fn non_coherent_memory_is_stale_until_invalidated(t: &Test) -> TestResult {
    t.layer().configure(|settings| settings.pose = Pose::strict());
    let raw = Raw::new()?;
    raw.submit_fills(&[7])?;
    raw.wait()?;
    assert_eq!([raw.peek(0), raw.read()?], [0, 7]);

    raw.submit_fills(&[8])?;
    raw.wait()?;
    unsafe { raw.vk().flush_mapped_memory_ranges(&raw.whole()) }?;
    assert_eq!(raw.read()?, 7, "the flush wrote the host's stale copy back");
    Ok(())
}

#[gpu_test(expects("VUID-VkMappedMemoryRange-size"))]
fn validation_enforces_the_posed_limits(t: &Test) -> TestResult {
    t.layer().configure(|settings| settings.pose = Pose::strict());
    let raw = Raw::new()?;
    let _refused = unsafe { raw.vk().flush_mapped_memory_ranges(&[raw.whole()[0].size(128)]) };
    Ok(())
}

#[gpu_test]
fn formats_lose_features(t: &Test) -> TestResult {
    use vk::{Format, FormatFeatureFlags as Features};
    let formats =
        [Format::R8_UNORM, Format::R8G8_UNORM, Format::R8G8B8A8_UNORM, Format::R16_SFLOAT];
    t.layer().configure(|settings| {
        settings.pose.missing_formats = vec![formats[0].into()];
        settings.pose.unfilterable_formats = vec![formats[1].into()];
        settings.pose.unblittable_formats = vec![formats[2].into()];
    });
    let device = t.device()?;
    let (linear, blit) = (Features::SAMPLED_IMAGE_FILTER_LINEAR, Features::BLIT_DST);
    let features = formats.map(|format| unsafe {
        let instance = device.raw_instance();
        let all = instance.get_physical_device_format_properties(device.raw_physical(), format);
        all.optimal_tiling_features & (linear | blit)
    });
    assert_eq!(features, [Features::empty(), blit, linear, linear | blit]);
    Ok(())
}

#[gpu_test(needs(DynamicState3, PushDescriptors, PipelineLibrary))]
fn features_and_extensions_disappear(t: &Test) -> TestResult {
    t.layer().configure(|settings| {
        settings.pose.dynamic_state3 = Some(vec![DynamicState3::ColorWriteMask]);
        settings.pose.hidden_extensions = vec!["VK_KHR_push_descriptor".into()];
        settings.pose.slow_linking = true;
    });
    let device = t.device()?;
    assert!(!device.capabilities().has(Capability::PushDescriptors));
    assert!(!device.capabilities().has(Capability::PipelineLibrary));

    let mut bits = vk::PhysicalDeviceExtendedDynamicState3FeaturesEXT::default();
    let mut features = vk::PhysicalDeviceFeatures2::default().push_next(&mut bits);
    unsafe {
        device.raw_instance().get_physical_device_features2(device.raw_physical(), &mut features)
    };
    assert_eq!(bits.extended_dynamic_state3_color_write_mask, vk::TRUE);
    assert_eq!(bits.extended_dynamic_state3_polygon_mode, vk::FALSE);
    Ok(())
}

//! Resembling real drivers. Each vendor has a test that asks for what its device lacks.

use kiln_testkit::layer::vk;
use kiln_testkit::prelude::*;
use kiln_vulkan::{Capability, Device};

fn device_of(t: &Test, vendor: Vendor) -> TestResult<Device> {
    t.layer().configure(|settings| settings.vendor = Some(vendor));
    Ok(t.device()?)
}

/// Makes a pipeline layout with this many bytes of push constants and this many storage images.
fn make_layout(device: &Device, push_constants: u32, storage_images: u32) {
    let stage = vk::ShaderStageFlags::COMPUTE;
    let bindings = [vk::DescriptorSetLayoutBinding::default()
        .descriptor_type(vk::DescriptorType::STORAGE_IMAGE)
        .descriptor_count(storage_images)
        .stage_flags(stage)];
    let ranges = [vk::PushConstantRange::default().stage_flags(stage).size(push_constants)];
    unsafe {
        let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
        let sets = [device.raw().create_descriptor_set_layout(&info, None).unwrap()];
        let info = vk::PipelineLayoutCreateInfo::default()
            .set_layouts(&sets)
            .push_constant_ranges(&ranges);
        let layout = device.raw().create_pipeline_layout(&info, None).unwrap_or_default();
        device.raw().destroy_pipeline_layout(layout, None);
        device.raw().destroy_descriptor_set_layout(sets[0], None);
    }
}

fn make_sampler(device: &Device, info: &vk::SamplerCreateInfo) {
    unsafe {
        let sampler = device.raw().create_sampler(info, None).unwrap_or_default();
        device.raw().destroy_sampler(sampler, None);
    }
}

#[gpu_test(expects("VUID-VkSamplerCreateInfo-mipLodBias"))]
fn nvidia_limits_the_lod_bias(t: &Test) -> TestResult {
    let device = device_of(t, Vendor::Nvidia)?;
    assert_eq!(device.capabilities().limits().min_uniform_buffer_offset_alignment, 256);
    make_sampler(&device, &vk::SamplerCreateInfo::default().mip_lod_bias(15.5));
    Ok(())
}

#[gpu_test(expects("VUID-VkPushConstantRange-size"))]
fn amd_has_128_bytes_of_push_constants_and_no_d24(t: &Test) -> TestResult {
    let device = device_of(t, Vendor::Amd)?;
    let (instance, format) = (device.raw_instance(), vk::Format::D24_UNORM_S8_UINT);
    let d24 =
        unsafe { instance.get_physical_device_format_properties(device.raw_physical(), format) };
    assert!(d24.optimal_tiling_features.is_empty());
    make_layout(&device, 132, 1);
    Ok(())
}

#[gpu_test(expects("VUID-VkPipelineLayoutCreateInfo-descriptorType"))]
fn intel_has_16_storage_images_and_no_dynamic_state_3(t: &Test) -> TestResult {
    let device = device_of(t, Vendor::Intel)?;
    assert!(!device.capabilities().has(Capability::DynamicState3));
    make_layout(&device, 4, 17);
    Ok(())
}

#[gpu_test(expects("VUID-VkSamplerCreateInfo-samplerMipLodBias"))]
fn moltenvk_is_a_subset_with_no_lod_bias_and_no_geometry(t: &Test) -> TestResult {
    let device = device_of(t, Vendor::MoltenVk)?;
    assert!(!device.capabilities().has(Capability::Geometry));
    make_sampler(&device, &vk::SamplerCreateInfo::default().mip_lod_bias(1.0));
    Ok(())
}

#[gpu_test]
fn a_driver_has_the_chosen_identity_in_its_pipeline_caches_too(t: &Test) -> TestResult {
    t.layer().configure(|settings| settings.pose.driver = Some(DriverIdentity::nvidia(530, 41)));
    let device = t.device()?;
    let mut driver = vk::PhysicalDeviceDriverProperties::default();
    let mut all = vk::PhysicalDeviceProperties2::default().push_next(&mut driver);
    let header = unsafe {
        device.raw_instance().get_physical_device_properties2(device.raw_physical(), &mut all);
        let cache = device.raw().create_pipeline_cache(&Default::default(), None)?;
        let header = device.raw().get_pipeline_cache_data(cache)?;
        device.raw().destroy_pipeline_cache(cache, None);
        header
    };
    assert_eq!([all.properties.vendor_id, all.properties.driver_version], [0x10DE, 0x848A_4000]);
    assert_eq!(driver.driver_id, vk::DriverId::NVIDIA_PROPRIETARY);
    assert_eq!(header[8..12], [0xDE, 0x10, 0, 0]);
    assert_eq!(device.capabilities().driver(), "NVIDIA 530.41");
    Ok(())
}

#[gpu_test]
fn a_set_layout_can_be_too_large(t: &Test) -> TestResult {
    t.layer().configure(|settings| settings.pose.most_descriptors_in_a_set = Some(4));
    let device = t.device()?;
    let supported = [4, 5].map(|count| {
        let bindings = [vk::DescriptorSetLayoutBinding::default().descriptor_count(count)];
        let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
        let mut support = vk::DescriptorSetLayoutSupport::default();
        unsafe { device.raw().get_descriptor_set_layout_support(&info, &mut support) };
        support.supported
    });
    assert_eq!(supported, [vk::TRUE, vk::FALSE]);
    Ok(())
}

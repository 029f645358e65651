//! Known faults of drivers, and the variables that let a player work around others.

use std::process::Command;

use kiln_testkit::layer::DriverIdentity;
use kiln_vulkan::Device;

use super::support::*;

fn gpu_as(t: &Test, driver: DriverIdentity) -> TestResult<Gpu> {
    t.layer().configure(|settings| (settings.vendor, settings.pose.driver) = (None, Some(driver)));
    Ok(t.gpu()?)
}

#[gpu_test(needs(PipelineLibrary, PushDescriptors))]
fn a_capability_is_off_on_exactly_the_versions_that_break_it(t: &Test) -> TestResult {
    use Capability::{PipelineLibrary, PushDescriptors};
    for (driver, capability, works) in [
        (DriverIdentity::nvidia(530, 99), PipelineLibrary, false),
        (DriverIdentity::nvidia(531, 0), PipelineLibrary, true),
        (DriverIdentity::intel_mesa(22, 2, 5), PushDescriptors, true),
        (DriverIdentity::intel_mesa(22, 3, 0), PushDescriptors, false),
        (DriverIdentity::intel_mesa(23, 1, 9), PushDescriptors, false),
        (DriverIdentity::intel_mesa(23, 2, 0), PushDescriptors, true),
    ] {
        let gpu = gpu_as(t, driver.clone())?;
        assert_eq!(gpu.capabilities().has(capability), works, "{driver:?}");
        assert!(works || gpu.capabilities().to_string().contains("worked around"));
    }
    Ok(())
}

#[gpu_test]
fn on_nvidia_a_large_fill_starts_at_a_multiple_of_sixteen(t: &Test) -> TestResult {
    let gpu = gpu_as(t, DriverIdentity::nvidia(560, 0))?;
    let (buffer, mut recorder) =
        (gpu.buffer(BufferDesc::new(BufferKind::Storage, 8200))?, gpu.recorder()?);
    t.layer().reset();
    recorder.fill_buffer(buffer.slice(4..8196), 7)?;
    assert_eq!(t.layer().report().calls(Call::vkCmdFillBuffer), 2);
    recorder.submit()?;
    assert_eq!(buffer.read()?.wait_as::<u32>()?, [&[0][..], &[7; 2048], &[0]].concat());
    Ok(())
}

#[gpu_test(needs(Bindless))]
fn a_table_shrinks_until_the_driver_supports_its_layout(t: &Test) -> TestResult {
    t.layer().configure(|settings| settings.pose.most_descriptors_in_a_set = Some(3_000));
    let gpu = t.gpu()?;
    let tables = gpu.bindless()?;
    assert!((1_000..3_000).contains(&tables.capacity::<Texture>()));
    tables.add(&solid(&gpu, GREEN)?)?;
    let declared = "@group(1) @binding(0) var all: binding_array<texture_2d<f32>>;";
    let row = draw_row(&gpu, 1, |pass| {
        pass.bind(&painter(&gpu, declared, "textureLoad(all[0], vec2(0), 0)")?)?;
        pass.set(1, &tables)?;
        Ok(dab(pass, 0)?)
    })?;
    assert_row(&row, &[GREEN]);
    Ok(())
}

#[gpu_test]
fn variables_disable_capabilities_and_choose_the_device(t: &Test) -> TestResult {
    // The test runs itself again, with the variables set.
    let named = |name| Device::new(&DeviceOptions::default().name(name));
    match std::env::var("KILN_DEVICE").as_deref() {
        Ok("no such card") => assert_error!(t.device(), Error::NoDevice { .. }, "no such card"),
        Ok(_) => {
            let device = named("the program's own choice")?;
            let has = |capability| device.capabilities().has(capability);
            assert!(!has(Capability::Anisotropy) && !has(Capability::Timestamps));
            assert!(has(Capability::Wireframe));
        }
        Err(_) => {
            for name in [&t.device()?.capabilities().name().to_uppercase(), "no such card"] {
                let mut again = Command::new(std::env::current_exe()?);
                again.env("KILN_DEVICE", name).env("KILN_DISABLE", "Anisotropy, typo,timestamps");
                assert!(again.status()?.success(), "with {name}");
            }
        }
    }
    Ok(())
}

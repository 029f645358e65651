//! Choosing a device, having two, and naming their objects.

use std::sync::mpsc;

use super::support::*;

fn open(options: DeviceOptions) -> kiln_vulkan::Result<Gpu> {
    Gpu::new(GpuOptions::default().device(options))
}

#[gpu_test]
fn a_device_is_chosen_by_part_of_its_name_in_any_case(t: &Test) -> TestResult {
    let name = t.device()?.capabilities().name().to_owned();
    let part: String = name.to_uppercase().chars().skip(1).collect();
    assert_eq!(open(DeviceOptions::default().name(part))?.capabilities().name(), name);
    let absent = open(DeviceOptions::default().name("abacus"));
    assert_error!(absent, Error::NoDevice { .. }, "abacus", &name);
    Ok(())
}

#[gpu_test]
fn one_error_lists_every_required_capability_that_is_missing(t: &Test) -> TestResult {
    let hidden = vec!["VK_KHR_push_descriptor".to_owned()];
    t.layer().configure(|settings| settings.pose.hidden_extensions = hidden);
    let required = [Capability::PushDescriptors, Capability::Timestamps, Capability::Bindless];
    let options = required.into_iter().fold(DeviceOptions::default(), DeviceOptions::require);
    let Err(error) = open(options.disable(Capability::Bindless)) else { panic!("two are missing") };
    assert!(error.to_string().ends_with("push-descriptors, bindless"), "{error}");
    let Error::MissingCapabilities { missing, .. } = error else { panic!("{error}") };
    assert_eq!(missing, [Capability::PushDescriptors, Capability::Bindless]);
    Ok(())
}

#[gpu_test]
fn any_capability_and_all_of_them_can_be_switched_off(t: &Test) -> TestResult {
    let offered = t.device()?.capabilities().clone();
    for disabled in Capability::ALL.chunks(1).chain([Capability::ALL]) {
        let gpu =
            open(disabled.iter().copied().fold(DeviceOptions::default(), DeviceOptions::disable))?;
        for &capability in Capability::ALL {
            let is_off = |it| disabled.contains(&it);
            let is_off = is_off(capability) || capability.prerequisite().is_some_and(is_off);
            let expected = offered.has(capability) && !is_off;
            assert_eq!(gpu.capabilities().has(capability), expected, "{capability} {disabled:?}");
        }
        let paint = painter(&gpu, "@group(0) @binding(0) var<uniform> color: vec4f;", "color")?;
        let row = draw_row(&gpu, 1, |pass| {
            pass.bind(&paint)?;
            pass.uniform(0, &GREEN)?;
            Ok(dab(pass, 0)?)
        })?;
        assert_row(&row, &[GREEN]);
    }
    Ok(())
}

#[gpu_test]
fn two_devices_work_apart_and_refuse_each_others_objects(t: &Test) -> TestResult {
    let (first, second) = (t.gpu()?, t.gpu()?);
    let (red, green) = (solid(&first, RED)?, solid(&second, GREEN)?);
    let buffer = first.buffer_from("foreign", BufferKind::Storage, &[1_u32])?;
    assert_eq!(load(&first, &red, &[[0, 0]])?, [RED]);

    let mut recorder = second.recorder()?;
    assert_error!(recorder.image(0, &red), Error::WrongDevice { .. }, "solid");
    assert_error!(recorder.fill_buffer(&buffer, 0), Error::WrongDevice { .. }, "foreign");
    assert_error!(
        recorder.sampler(0, &first.sampler(SamplerDesc::LINEAR)?),
        Error::WrongDevice { .. }
    );
    assert_error!(recorder.render(&cleared(&canvas(&first, 1, 1)?)), Error::WrongDevice { .. });
    assert_error!(first.submit([recorder]), Error::WrongDevice { .. }, "recorder");

    drop((first, red, buffer));
    assert_eq!(t.layer().report().live(Object::Device), 1);
    assert_eq!(load(&second, &green, &[[0, 0]])?, [GREEN]);
    Ok(())
}

#[gpu_test(expects("VUID-vkGetImageSubresourceLayout-image-07790"))]
#[expect(unsafe_code, reason = "a wrong call makes the validation layer quote the name")]
fn a_name_reaches_the_debugger_whole_despite_a_nul(_: &Test) -> TestResult {
    let (sender, messages) = mpsc::channel();
    let options = DeviceOptions::default().validation(true).on_message(move |message| {
        let _ = sender.send(message.to_string());
    });
    let gpu = open(options)?;
    let texture = gpu.texture(TextureDesc::d2(Format::R8Unorm, 1, 1).name("front\0bäck %s"))?;
    let mut recorder = gpu.recorder()?;
    recorder.begin_label("\0");
    recorder.submit()?.wait()?;

    let color = vk::ImageSubresource::default().aspect_mask(vk::ImageAspectFlags::COLOR);
    // SAFETY: software drivers answer this for optimally tiled images too.
    let _ = unsafe { gpu.device().raw().get_image_subresource_layout(texture.raw_image(), color) };
    let message = messages.try_recv()?;
    assert!(message.contains(r"front\0bäck %s"), "{message}");
    Ok(())
}

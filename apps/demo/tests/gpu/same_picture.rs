//! Capabilities and drivers change how a picture is drawn, and not what it shows.

use std::env;
use std::path::PathBuf;

use kiln_demo::scene::Feed;
use kiln_demo::settings::Switches;
use kiln_demo::{builtin, model};
use kiln_graph::prelude::*;
use kiln_testkit::prelude::*;

use crate::program::{FLAG, Shot, demo, save_flag, shows_flag};
use crate::studio::Studio;

/// The manifests of the drivers that `cargo xtask test` will try after this one.
pub(crate) fn other_drivers() -> Vec<PathBuf> {
    let list = env::var_os("KILN_TEST_LATER_DRIVERS").filter(|list| !list.is_empty());
    list.iter().flat_map(env::split_paths).collect()
}

/// The whole frame without the video, which is the one thing that a capability takes away.
fn built_in_picture(disabled: &[Capability]) -> TestResult<Picture> {
    let mut scene = builtin::scene();
    scene.props.screens.retain(|screen| screen.feed != Feed::Video);
    let device = disabled.iter().copied().fold(DeviceOptions::default(), DeviceOptions::disable);
    let mut studio = Studio::on(device)?;
    studio.size = [96, 54];
    studio.moment.camera = scene.opening_camera(1.0);
    studio.moment.settings.effects = Switches::all(true);
    studio.picture(&scene)
}

#[gpu_test]
fn each_capability_can_be_done_without(t: &Test) -> TestResult {
    use Capability::*;
    let (expected, device) = (built_in_picture(&[])?, t.device()?);
    let all = [DynamicState3, PipelineLibrary, PushDescriptors, Bindless, Ycbcr];
    for disabled in all.chunks(1).filter(|one| device.capabilities().has(one[0])).chain([&all[..]])
    {
        let difference = built_in_picture(disabled)?.difference(&expected);
        assert!(difference.max <= 1, "off by {} without {disabled:?}", difference.max);
    }
    Ok(())
}

#[gpu_test]
fn each_hostile_device_draws_the_same(t: &Test) -> TestResult {
    if t.layer().settings().vendor.is_none() {
        return t.skip("only on the hostile device");
    }
    t.layer().configure(|settings| *settings = Settings::default());
    let expected = built_in_picture(&[])?;
    for vendor in Vendor::ALL {
        t.layer().configure(|settings| *settings = Settings::default().hostile(vendor));
        built_in_picture(&[])?.assert_matches(&expected, 1);
    }
    Ok(())
}

#[gpu_test]
fn stricter_hardware_draws_the_same(t: &Test) -> TestResult {
    let expected = built_in_picture(&[])?;
    let dynamic_state3 = Some(vec![DynamicState3::ColorBlendEnable, DynamicState3::PolygonMode]);
    t.layer().configure(|settings| settings.pose = Pose { dynamic_state3, ..Pose::strict() });
    built_in_picture(&[])?.assert_matches(&expected, 1);
    Ok(())
}

#[gpu_test]
fn the_command_line_disables_what_it_names(t: &Test) -> TestResult {
    t.require_layer();
    save_flag(t);
    let names = "eds3,pipeline-library,push-descriptors,bindless,ycbcr";
    let shot = Shot::headless(t, &format!("model.glb --size 48x48 --disable {names}"))?;
    let enabled = shot.stats["capabilities"].as_array().expect("a list");
    assert!(names.split(',').all(|name| !enabled.contains(&name.into())), "{enabled:?}");
    assert_eq!(shot.run.report.calls(Call::vkCmdPushDescriptorSetKHR), 0);
    assert!(shows_flag(&shot.picture, FLAG));
    Ok(())
}

#[gpu_test(needs(Bindless))]
fn materials_are_bindless_where_they_can_be(t: &Test) -> TestResult {
    save_flag(t);
    let scene = model::load(&t.dir().join("model.glb"))?.scene;
    assert!(Studio::new()?.renderer(&scene)?.scene().batches()[0].flags.bindless);
    Ok(())
}

#[gpu_test]
fn other_drivers_draw_the_same(t: &Test) -> TestResult {
    if other_drivers().is_empty() {
        return t.skip("no other driver is left to compare with");
    }
    let command = || demo(t, "--headless --size 256x144 --disable ycbcr");
    let own = Shot::of(t, &mut command(), &Settings::default())?;
    for driver in other_drivers() {
        let other = Shot::of(t, command().env("VK_DRIVER_FILES", driver), &Settings::default())?;
        assert_ne!(other.stats["driver"], own.stats["driver"]);
        if other.stats["device"] == own.stats["device"] {
            other.picture.assert_matches(&own.picture, 2);
        }
        // SwiftShader rounds vertices to 1/16 of a pixel and lavapipe to 1/256, which moves edges.
        let difference = other.picture.difference(&own.picture);
        let (mean, far_off) = (difference.mean, difference.share_above(16));
        assert!(mean < 2.0 && far_off < 0.025, "the mean error is {mean}; {far_off} are far off");
    }
    Ok(())
}

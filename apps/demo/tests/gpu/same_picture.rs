//! Capabilities and drivers change how a picture is drawn, and not what it shows.

use std::env;
use std::path::PathBuf;

use kiln_demo::builtin;
use kiln_demo::settings::Switches;
use kiln_graph::prelude::*;
use kiln_testkit::prelude::*;

use crate::program::{Shot, demo};
use crate::studio::Studio;

/// The manifests of the drivers that `cargo xtask test` will try after this one.
pub(crate) fn other_drivers() -> Vec<PathBuf> {
    let list = env::var_os("KILN_TEST_LATER_DRIVERS").filter(|list| !list.is_empty());
    list.iter().flat_map(env::split_paths).collect()
}

/// Drivers snap vertices and pick mip levels a little differently, which moves a few edge pixels.
#[track_caller]
pub(crate) fn assert_alike(a: &Picture, b: &Picture) {
    let difference = a.difference(b);
    let (mean, outliers) = (difference.mean, difference.share_above(16));
    assert!(mean < 1.5 && outliers < 0.02, "the mean error is {mean}, and {outliers} are far off");
}

#[gpu_test]
fn each_capability_can_be_done_without(_: &Test) -> TestResult {
    use Capability::*;
    let mut scene = builtin::scene();
    // The video is the one thing that a capability takes away.
    scene.props.screens.retain(|screen| screen.feed != kiln_demo::scene::Feed::Video);
    let picture_without = |capabilities: &[Capability]| -> TestResult<_> {
        let device =
            capabilities.iter().copied().fold(DeviceOptions::default(), DeviceOptions::disable);
        let mut studio = Studio::on(device)?;
        studio.size = [96, 54];
        studio.moment.camera = scene.opening_camera(1.0);
        studio.moment.settings.effects = Switches::all(true);
        Ok((studio.picture(&scene)?, studio.gpu.capabilities().clone()))
    };
    let (expected, device) = picture_without(&[])?;
    let all = [DynamicState3, PipelineLibrary, PushDescriptors, Bindless, Ycbcr];
    for disabled in all.chunks(1).filter(|one| device.has(one[0])).chain([&all[..]]) {
        let difference = picture_without(disabled)?.0.difference(&expected);
        assert!(difference.max <= 1, "off by {} without {disabled:?}", difference.max);
    }
    Ok(())
}

#[gpu_test(needs(Bindless))]
fn materials_are_bindless_unless_that_is_disabled(t: &Test) -> TestResult {
    crate::program::save_flag(t);
    let mesh_bindings = |device| -> TestResult<_> {
        let studio = Studio::on(device)?;
        let scene = kiln_demo::model::load(&t.dir().join("model.glb"))?.scene;
        Ok(studio.renderer(&scene)?.scene().batches()[0].flags.bindless)
    };
    assert!(mesh_bindings(DeviceOptions::default())?);
    assert!(!mesh_bindings(DeviceOptions::default().disable(Capability::Bindless))?);
    Ok(())
}

#[gpu_test]
fn other_drivers_draw_the_same(t: &Test) -> TestResult {
    if other_drivers().is_empty() {
        return t.skip("no other driver is left to compare with");
    }
    let arguments = "--headless --size 192x108 --disable ycbcr";
    let own = Shot::headless(t, "--size 192x108 --disable ycbcr")?;
    for driver in other_drivers() {
        let other =
            Shot::of(t, demo(t, arguments).env("VK_DRIVER_FILES", driver), &Settings::default())?;
        assert_ne!(other.stats["driver"], own.stats["driver"]);
        assert_alike(&other.picture, &own.picture);
    }
    Ok(())
}

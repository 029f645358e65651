//! The built-in scene with every effect on.

use kiln_demo::builtin;
use kiln_demo::settings::Switches;
use kiln_testkit::prelude::*;

use crate::studio::Studio;

#[gpu_test]
fn every_switch_changes_the_picture_and_aliasing_does_not(_: &Test) -> TestResult {
    let (mut studio, scene) = (Studio::new()?, builtin::scene());
    studio.size = [160, 90];
    studio.moment.camera = scene.camera.expect("the scene has a camera");
    let mut renderer = studio.renderer(&scene)?;
    let has_video = studio.gpu.capabilities().has(kiln_testkit::Capability::Ycbcr);
    let mut draw = |effects, msaa, aliasing| {
        let settings = &mut studio.moment.settings;
        (settings.effects, settings.msaa, settings.aliasing) = (effects, msaa, aliasing);
        studio.frame(&mut renderer)
    };

    let all = Switches::all(true);
    draw(all, true, false)?.assert_matches(&draw(all, true, true)?, 0);
    let whole = draw(all, false, true)?;
    draw(all, false, false)?.assert_matches(&whole, 0);
    for switches in [
        Switches { shadows: false, ..all },
        Switches { transparency: false, ..all },
        Switches { shield: false, ..all },
        Switches { particles: false, ..all },
        Switches { cockpit: false, ..all },
        Switches { video: false, ..all },
        Switches { bloom: false, ..all },
        Switches { smaa: false, ..all },
    ] {
        let shows = draw(switches, false, true)?.difference(&whole).max > 10;
        assert_eq!(shows, switches.video || has_video, "{switches:?}");
    }
    Ok(())
}

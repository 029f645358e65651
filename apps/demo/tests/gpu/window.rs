//! The demo in a window, under Xvfb.

use std::fs;
use std::path::Path;
use std::time::Duration;

use kiln_testkit::prelude::*;

use crate::program::{FLAG, Shot, demo, save_flag, shows_flag};

#[gpu_test]
fn it_shows_progress_then_follows_resizes_and_the_mouse(t: &Test) -> TestResult {
    save_flag(t);
    let display = t.display()?;
    let mut command = demo(t, "model.glb --no-overlay --size 120x80 --screenshot last.png");
    let slow = Settings { compile_delay: Duration::from_millis(150), ..Settings::default() };
    let running = t.spawn(display.host(&mut command), &slow)?;

    let is_bar = |[red, green, blue, _]: [u8; 4]| red == 255 && green < 200 && blue < green;
    display.wait_for(|picture| is_bar(picture.pixel(31, 40)) && !is_bar(picture.pixel(89, 40)))?;
    display.wait_for(|picture| shows_flag(picture, FLAG))?;
    for size in [[200, 150], [64, 48]] {
        display.resize_window(size[0], size[1])?;
        display.wait_for(|picture| picture.size() == size && shows_flag(picture, FLAG))?;
    }

    // A drag as long as the window is high goes half way round, to the side that is not drawn.
    display.drag([8, 24], [56, 24])?;
    let behind =
        display.wait_for(|picture| picture.pixels().all(|it| it == picture.pixel(0, 0)))?;
    display.close_window()?;
    running.finish()?.success()?;
    Picture::open(t.dir().join("last.png"))?.assert_matches(&behind, 1);
    Ok(())
}

#[gpu_test]
fn a_lost_device_is_replaced_behind_the_same_window(t: &Test) -> TestResult {
    save_flag(t);
    let display = t.display()?;
    let mut command = demo(t, "model.glb --no-overlay --size 64x48 --frames 5");
    let fault = Fault::nth(0, Failure::DeviceLost).of(Call::vkQueuePresentKHR);
    let shot = Shot::of(
        t,
        display.host(&mut command),
        &Settings { fault: Some(fault), ..Settings::default() },
    )?;
    assert_eq!((shot.count("device_losses"), shot.count("frames")), (1, 5));
    assert!(shows_flag(&shot.picture, FLAG));
    Ok(())
}

#[gpu_test]
fn watch_follows_an_import_and_survives_a_mistake(t: &Test) -> TestResult {
    save_flag(t);
    let shaders = kiln_demo::shaders::SOURCE_FOLDER;
    for name in kiln_demo::shaders::embedded().files()? {
        let copy = t.dir().join("shaders").join(&name);
        copy.parent().map_or(Ok(()), fs::create_dir_all)?;
        fs::copy(Path::new(shaders).join(name), copy)?;
    }
    let display = t.display()?;
    let mut command = demo(t, "model.glb --no-overlay --size 64x48 --watch --shader-dir shaders");
    let running = t.spawn(display.host(&mut command), &Settings::default())?;
    display.wait_for(|picture| shows_flag(picture, FLAG))?;

    let path = t.dir().join("shaders/material.wgsl");
    let good = fs::read_to_string(&path)?;
    fs::write(&path, format!("\n\nconst broken = ;\n{good}"))?;
    let is_reported = || running.stderr().is_ok_and(|log| log.contains("material.wgsl:3"));
    assert!(shows_flag(&display.wait_for(|_| is_reported())?, FLAG));

    fs::write(&path, good.replace("return color;", "return color.bgra;"))?;
    display.wait_for(|picture| shows_flag(picture, [FLAG[1], FLAG[0]]))?;
    display.close_window()?;
    running.finish()?.success().map(drop)
}

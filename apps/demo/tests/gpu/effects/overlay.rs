//! The overlay's blending, scissors, textures and buffers.

use egui::{Color32, ColorImage, Painter, RawInput, Rect, TextureOptions, pos2};
use glam::Vec3;
use kiln_demo::render::Renderer;
use kiln_graph::prelude::*;
use kiln_testkit::prelude::*;

use super::empty_scene;
use crate::program::{FLAG, Shot, demo, save_flag};
use crate::studio::{Studio, shown};

const GREY: f32 = 0.2;

fn studio() -> TestResult<(Studio, Renderer)> {
    let (mut studio, mut scene) = (Studio::new()?, empty_scene());
    (studio.moment.settings.overlay, scene.environment.background) = (true, Vec3::splat(GREY));
    let renderer = studio.renderer(&scene)?;
    Ok((studio, renderer))
}

fn rect(left: f32, top: f32, right: f32, bottom: f32) -> Rect {
    Rect::from_min_max(pos2(left, top), pos2(right, bottom))
}

/// Paints on a screen of 16 by 16 points, with two pixels to a point.
fn paint(renderer: &mut Renderer, contents: impl Fn(&Painter)) -> TestResult {
    let mut input =
        RawInput { screen_rect: Some(rect(0.0, 0.0, 16.0, 16.0)), ..RawInput::default() };
    input.viewports.entry(input.viewport_id).or_default().native_pixels_per_point = Some(2.0);
    renderer.overlay().expect("it is on").show(input, |ui| contents(ui.painter()))
}

#[gpu_test]
fn a_premultiplied_colour_is_blended_inside_its_scissor(_: &Test) -> TestResult {
    let (studio, mut renderer) = studio()?;
    paint(&mut renderer, |painter| {
        let color = Color32::from_rgba_premultiplied(100, 0, 0, 128);
        painter.with_clip_rect(rect(2.0, 3.0, 6.0, 5.0)).rect_filled(
            rect(0.0, 0.0, 16.0, 16.0),
            0.0,
            color,
        );
    })?;
    let half = srgb_byte(GREY) / 2;
    let expected = |x, y| match (x, y) {
        (4..12, 6..10) => [100 + half, half, half, 255],
        _ => shown([GREY; 3]),
    };
    studio.frame(&mut renderer)?.assert_each(expected, 1);
    Ok(())
}

#[gpu_test]
fn frames_not_yet_run_keep_their_own_triangles(_: &Test) -> TestResult {
    let (studio, mut renderer) = studio()?;
    let (mut recorder, mut targets) = (studio.gpu.frame()?, Vec::new());
    // Either kind of target must end up with the same bytes.
    for (format, color) in [(Format::Rgba8Unorm, [200, 90, 10]), (Format::Rgba8Srgb, [10, 90, 200])]
    {
        let [red, green, blue] = color;
        paint(&mut renderer, |painter| {
            painter.rect_filled(rect(0.0, 0.0, 8.0, 8.0), 0.0, Color32::from_rgb(red, green, blue));
        })?;
        let target =
            studio.gpu.texture(TextureDesc::d2(format, 32, 32).usage(TextureUsage::ATTACHMENT))?;
        renderer.draw(&mut recorder, &target, &studio.moment)?;
        targets.push((target, [red, green, blue, 255]));
    }
    recorder.submit()?;
    for (target, color) in targets {
        Picture::rgba8(32, 32, target.read()?.wait()?).assert_pixel(8, 8, color, 1);
    }
    Ok(())
}

#[gpu_test]
fn part_of_a_texture_can_be_replaced(_: &Test) -> TestResult {
    let (studio, mut renderer) = studio()?;
    let context = renderer.overlay().expect("it is on").context().clone();
    let mut texture = context.load_texture(
        "flag",
        ColorImage::filled([2, 1], Color32::RED),
        TextureOptions::NEAREST,
    );
    for right in [Color32::RED, Color32::BLUE] {
        texture.set_partial([1, 0], ColorImage::filled([1, 1], right), TextureOptions::NEAREST);
        paint(&mut renderer, |painter| {
            painter.image(
                texture.id(),
                rect(0.0, 0.0, 16.0, 16.0),
                rect(0.0, 0.0, 1.0, 1.0),
                Color32::WHITE,
            );
        })?;
        studio
            .frame(&mut renderer)?
            .assert_each(|x, _| if x < 16 { Color32::RED } else { right }.to_array(), 0);
    }
    Ok(())
}

#[gpu_test]
fn a_headless_run_has_the_panel_only_when_asked(t: &Test) -> TestResult {
    save_flag(t);
    let plain = Shot::headless(t, "model.glb --size 480x120")?;
    let overlaid = Shot::headless(t, "model.glb --size 480x120 --overlay")?;
    assert_eq!(overlaid.count("passes"), plain.count("passes") + 1);
    assert_eq!(overlaid.count("pipeline_waits"), 0);
    assert_ne!(overlaid.picture.pixel(200, 60), plain.picture.pixel(200, 60));
    assert_eq!(overlaid.picture.pixel(470, 60), plain.picture.pixel(470, 60));
    Ok(())
}

#[gpu_test(needs(Wireframe))]
fn a_window_has_the_panel_and_a_click_reaches_it(t: &Test) -> TestResult {
    const WIREFRAME_SWITCH: [i16; 2] = [160, 156];
    save_flag(t);
    let display = t.display()?;
    let mut command = demo(t, "model.glb --size 640x200");
    let running =
        t.spawn(display.host(command.env("WINIT_X11_SCALE_FACTOR", "1")), &Settings::default())?;
    let is_solid = |picture: &Picture| picture.pixel(390, 100)[2].abs_diff(FLAG[1][2]) < 8;
    display.wait_for(is_solid)?;
    display.drag(WIREFRAME_SWITCH, WIREFRAME_SWITCH)?;
    display.wait_for(|picture| !is_solid(picture))?;
    display.close_window()?;
    running.finish()?.success().map(drop)
}

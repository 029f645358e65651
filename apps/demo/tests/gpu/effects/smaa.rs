//! SMAA brings edges closer to a supersampled picture, and touches nothing else.

use glam::{Mat4, Vec3};
use kiln_demo::settings::View;
use kiln_testkit::prelude::*;

use super::{BLACK, glowing, radiance};
use crate::studio::{Studio, shown, square_scene};

const SIDE: u32 = 64;
/// Samples along each side of a pixel of the reference.
const SUPERSAMPLES: u32 = 8;

/// Averages the light of each block of a grey picture.
fn downsampled(large: &Picture) -> Picture {
    let pixels = (0..SIDE * SIDE).flat_map(|pixel| {
        let (left, top) = (pixel % SIDE * SUPERSAMPLES, pixel / SIDE * SUPERSAMPLES);
        let samples = (0..SUPERSAMPLES.pow(2))
            .map(|i| large.pixel(left + i % SUPERSAMPLES, top + i / SUPERSAMPLES));
        shown(
            [samples.map(|sample| radiance(sample[0])).sum::<f32>() / SUPERSAMPLES.pow(2) as f32;
                3],
        )
    });
    Picture::rgba8(SIDE, SIDE, pixels.collect::<Vec<_>>())
}

#[gpu_test]
fn the_error_falls_at_every_slope(_: &Test) -> TestResult {
    let mut studio = Studio::new()?;
    let mut scene = square_scene(glowing(0.7), Mat4::from_scale(Vec3::splat(1.3)));
    scene.environment.background = Vec3::splat(0.05);
    scene.instances[0].spin =
        Some(kiln_demo::scene::Spin { center: Vec3::ZERO, axis: Vec3::Z, speed: 1.0 });
    let mut renderer = studio.renderer(&scene)?;
    for degrees in [4.0, 15.0, 30.0, 42.0, 55.0, 80.0f32] {
        studio.moment.time = degrees.to_radians();
        let mut picture = |side, smaa| {
            (studio.size, studio.moment.settings.effects.smaa) = ([side; 2], smaa);
            studio.frame(&mut renderer)
        };
        let truth = downsampled(&picture(SIDE * SUPERSAMPLES, false)?);
        let aliased = picture(SIDE, false)?.difference(&truth).mean;
        let smoothed = picture(SIDE, true)?.difference(&truth).mean;
        println!("at {degrees} degrees, the mean error goes from {aliased:.3} to {smoothed:.3}");
        assert!(smoothed < aliased * 0.6, "at {degrees} degrees: from {aliased} to {smoothed}");
    }
    Ok(())
}

#[gpu_test]
fn an_upright_square_has_four_edges_and_keeps_its_sides_sharp(_: &Test) -> TestResult {
    let mut studio = Studio::new()?;
    studio.moment.settings.effects.smaa = true;
    let mut renderer = studio.renderer(&square_scene(glowing(0.7), Mat4::IDENTITY))?;
    let smoothed = studio.frame(&mut renderer)?;
    for (x, expected) in [(7, BLACK), (8, shown([0.7; 3])), (23, shown([0.7; 3])), (24, BLACK)] {
        smoothed.assert_pixel(x, 16, expected, 10);
    }

    studio.moment.settings.view = View::SmaaEdges;
    let edge =
        |across, along| if [8, 24].contains(&across) && (8..24).contains(&along) { 255 } else { 0 };
    studio.frame(&mut renderer)?.assert_each(|x, y| [edge(x, y), edge(y, x), 0, 255], 0);
    Ok(())
}

//! The sky fills what geometry leaves, down to single samples.

use glam::{Mat4, Vec3, vec3};
use kiln_demo::scene::Sky;
use kiln_testkit::prelude::*;

use super::{empty_scene, glowing, radiance};
use crate::studio::{Studio, shown, square_scene};

#[gpu_test]
fn an_edge_against_the_sky_is_an_even_mix_of_both(_: &Test) -> TestResult {
    let mut studio = Studio::new()?;
    studio.moment.settings.msaa = true;
    // Its right edge runs down the middle of column 24.
    let mut scene = square_scene(glowing(0.6), Mat4::from_translation(vec3(0.0625, 0.0, 0.0)));
    let mut empty = empty_scene();
    scene.props.sky =
        Some(Sky { sun: vec3(0.6, 0.0, 0.8), planet: Vec3::NEG_Z, planet_radius: 1.0 });
    empty.props.sky = scene.props.sky;
    let (picture, sky) = (studio.picture(&scene)?, studio.picture(&empty)?);

    assert_ne!(sky.pixel(28, 16), sky.pixel(4, 16));
    picture.assert_pixel(28, 16, sky.pixel(28, 16), 0);
    picture.assert_pixel(16, 16, shown([0.6; 3]), 1);
    let [red, green, blue, _] = sky.pixel(24, 16).map(|byte| radiance(byte).midpoint(0.6));
    picture.assert_pixel(24, 16, shown([red, green, blue]), 2);
    Ok(())
}

//! Particles leave their emitter, add light, and depend on the time alone.

use glam::{Mat4, Vec3, vec3};
use kiln_demo::scene::{Emitter, Scene};
use kiln_testkit::prelude::*;

use super::{glowing, points};
use crate::studio::{Studio, shown, square_scene};

/// A red jet from the left, against a grey wall at `z`.
fn jet(z: f32) -> Scene {
    let mut scene = square_scene(
        glowing(0.1),
        Mat4::from_translation(Vec3::Z * z) * Mat4::from_scale(Vec3::splat(4.0)),
    );
    let (position, velocity) = (vec3(-1.0, 0.5, 0.0), Vec3::X * 3.0);
    scene.props.emitters.push(Emitter { position, radius: 0.15, velocity, color: Vec3::X });
    scene
}

#[gpu_test]
fn a_jet_adds_light_downstream_unless_it_is_hidden(_: &Test) -> TestResult {
    let mut studio = Studio::new()?;
    studio.moment.settings.effects.particles = true;
    let wall = shown([0.1; 3]);
    for (point, pixel) in points(&studio.picture(&jet(-1.0))?) {
        assert!(pixel[2] + 1 >= wall[2], "{point} is darker than the wall");
        let off_axis = (point.y - 0.5).abs();
        if point.x < -1.4 || off_axis > 0.8 {
            assert!(pixel[0].abs_diff(wall[0]) <= 1, "{point} is outside the jet");
        } else if (-0.9..0.0).contains(&point.x) && off_axis < 0.1 {
            assert!(
                pixel[0] > wall[0] + 40 && pixel[0] > pixel[2],
                "{point} is inside the jet: {pixel:?}"
            );
        }
    }
    studio.picture(&jet(1.0))?.assert_all(wall, 1);
    Ok(())
}

#[gpu_test]
fn many_small_steps_come_to_the_same_as_one_large(_: &Test) -> TestResult {
    let mut studio = Studio::new()?;
    studio.moment.settings.effects.particles = true;
    let mut renderer = studio.renderer(&jet(-1.0))?;
    let mut pictures = Vec::new();
    for step in 0..4 {
        studio.moment.time = step as f32 * 0.1;
        pictures.push(studio.frame(&mut renderer)?);
    }
    pictures[3].assert_matches(&studio.picture(&jet(-1.0))?, 1);
    assert!(pictures[3].difference(&pictures[2]).max > 10, "the particles stand still");
    Ok(())
}

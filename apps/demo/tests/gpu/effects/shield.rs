//! The decal stays inside its mask.

use glam::{Mat4, Vec3, vec3};
use kiln_demo::scene::Shield;
use kiln_testkit::prelude::*;

use super::{BLACK, glowing, points};
use crate::studio::{Studio, square_scene};

#[gpu_test]
fn the_decal_shows_only_where_its_own_shield_does(_: &Test) -> TestResult {
    let mut studio = Studio::new()?;
    studio.moment.settings.effects.shield = true;
    let eye = studio.moment.camera.eye();
    // A black board in front of everything below y = 0.
    let board = Mat4::from_translation(vec3(0.0, -3.0, 2.0)) * Mat4::from_scale(Vec3::splat(3.0));
    let mut scene = square_scene(glowing(0.0), board);
    // Hit at its rim, so that the decal's sphere reaches over the other shield, hit from behind.
    let (center, radius) = (vec3(-0.6, 0.0, 0.0), 1.2);
    let ball =
        |center, radius| Mat4::from_translation(center) * Mat4::from_scale(Vec3::splat(radius));
    scene.props.shields = vec![
        Shield { transform: ball(vec3(1.2, 0.3, 0.0), 0.5), impact: Vec3::NEG_Z },
        Shield { transform: ball(center, radius), impact: vec3(0.8, 0.1, 0.59).normalize() },
    ];

    for msaa in [false, true] {
        studio.moment.settings.msaa = msaa;
        let mut glowing = 0;
        for (point, pixel) in points(&studio.picture(&scene)?) {
            let miss = (center - eye).reject_from(point - eye).length();
            if miss > radius + 0.1 || point.y < 0.0 {
                assert_eq!(pixel, BLACK, "at {point}");
            }
            glowing += u32::from(pixel[2] > 40);
        }
        assert!(glowing > 30, "only {glowing} pixels glow");
    }
    Ok(())
}

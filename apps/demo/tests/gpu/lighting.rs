//! Lit pixels against the formulas of the glTF specification.

use std::f32::consts::PI;

use glam::{Mat4, Vec3, Vec4, vec3};
use kiln_demo::scene::{Environment, Light, LightKind, Material};
use kiln_testkit::prelude::*;

use crate::studio::{Studio, point_at, shown, square_scene};

const BASE: Vec3 = vec3(0.6, 0.3, 0.1);
const ROUGHNESS: f32 = 0.7;

fn wall(metallic: f32) -> kiln_demo::scene::Scene {
    let material = Material {
        base_color: BASE.extend(1.0),
        metallic,
        roughness: ROUGHNESS,
        ..Material::default()
    };
    square_scene(material, Mat4::from_scale(Vec3::splat(3.0)))
}

/// Appendix B's BRDF times the cosine, for a surface that faces +Z.
fn reflectance(metallic: f32, to_eye: Vec3, to_light: Vec3) -> Vec3 {
    let (half, a2) = ((to_eye + to_light).normalize(), ROUGHNESS.powi(4));
    let distribution = a2 / (PI * (half.z * half.z * (a2 - 1.0) + 1.0).powi(2));
    let masking = |cosine: f32| cosine + (a2 + (1.0 - a2) * cosine * cosine).sqrt();
    let specular = distribution / (masking(to_light.z) * masking(to_eye.z));
    let fresnel = |f0: Vec3| f0 + (1.0 - f0) * (1.0 - to_eye.dot(half)).powi(5);
    let coat = fresnel(Vec3::splat(0.04));
    let dielectric = (1.0 - coat) * BASE / PI + coat * specular;
    dielectric.lerp(fresnel(BASE) * specular, metallic) * to_light.z
}

#[gpu_test]
fn each_kind_of_light_follows_the_specification(_: &Test) -> TestResult {
    let studio = Studio::new()?;
    let (position, range, direction) = (vec3(0.5, 0.8, 1.5), 4.0, vec3(0.0, -0.6, -0.8));
    let (inner, outer) = (0.2f32, 0.7f32);
    let kinds = [
        LightKind::Directional { direction },
        LightKind::Point { position, range },
        LightKind::Spot { position, range, direction, inner, outer },
    ];
    for (kind, metallic) in kinds.into_iter().zip([0.0, 1.0, 0.4]) {
        let mut scene = wall(metallic);
        scene.lights.push(Light { kind, color: Vec3::splat(2.0), casts_shadow: false });
        let expected = |x, y| {
            let point = point_at(x, y);
            let (towards, distance) = (position - point).normalize_and_length();
            let falloff = (1.0 - (distance / range).powi(4)).max(0.0) / (distance * distance);
            let cone = (direction.dot(-towards) - outer.cos()) / (inner.cos() - outer.cos());
            let (to_light, share) = match kind {
                LightKind::Directional { .. } => (-direction, 1.0),
                LightKind::Point { .. } => (towards, falloff),
                LightKind::Spot { .. } => (towards, falloff * cone.clamp(0.0, 1.0).powi(2)),
            };
            let to_eye = (studio.moment.camera.eye() - point).normalize();
            shown(2.0 * share * reflectance(metallic, to_eye, to_light))
        };
        studio.picture(&scene)?.assert_each(expected, 2);
    }
    Ok(())
}

#[gpu_test]
fn a_white_mirror_shows_the_ambient_light(_: &Test) -> TestResult {
    let mirror = Material { base_color: Vec4::ONE, roughness: 0.0, ..Material::default() };
    let mut scene = square_scene(mirror, Mat4::IDENTITY);
    let light = vec3(0.2, 0.4, 0.6);
    scene.environment =
        Environment { sky: light, horizon: light, ground: light, background: Vec3::ZERO };
    let picture = Studio::new()?.picture(&scene)?;
    picture.assert_pixel(16, 16, shown(light), 2);
    picture.assert_pixel(2, 2, shown([0.0; 3]), 0);
    Ok(())
}

#[gpu_test]
fn tonemapping_keeps_bright_values_apart(_: &Test) -> TestResult {
    let studio = Studio::new()?;
    let mut reds = Vec::new();
    for strength in [0.5, 1.0, 2.0, 1e9] {
        let lamp = Material { emissive: Vec3::X * strength, ..Material::default() };
        reds.push(studio.picture(&square_scene(lamp, Mat4::IDENTITY))?.pixel(16, 16)[0]);
    }
    assert!(
        reds[0].abs_diff(188) <= 1 && reds.is_sorted_by(|a, b| a < b) && reds[3] == 255,
        "{reds:?}"
    );
    Ok(())
}

//! A shadow falls where the geometry puts it, and nowhere else.

use glam::{Mat4, Quat, Vec3, vec3, vec4};
use kiln_demo::scene::{Alpha, Light, LightKind, Material, Scene, Spin};
use kiln_demo::settings::{ShadowMethod, View};
use kiln_testkit::prelude::*;

use super::{BLACK, add_square, points};
use crate::studio::{Studio, square_scene};

/// Shadows may be soft for this share of their caster's half width.
const PENUMBRA: f32 = 0.2;

fn matte() -> Material {
    Material { metallic: 0.0, ..Material::default() }
}

/// A wall at z = 0 that reaches `reach` each way, under one light.
fn wall(reach: f32, kind: LightKind, intensity: f32) -> Scene {
    let mut scene = square_scene(matte(), Mat4::from_scale(Vec3::splat(reach)));
    scene.lights.push(Light { kind, color: Vec3::splat(intensity), casts_shadow: true });
    scene
}

/// A square that turns its back on the camera, which therefore sees only its shadow.
fn hidden_square(center: Vec3, reach: f32) -> Mat4 {
    Mat4::from_scale_rotation_translation(
        Vec3::splat(reach),
        Quat::from_rotation_x(std::f32::consts::PI),
        center,
    )
}

/// How far from the middle of the nearest square, in its half widths, a ray from `point` passes.
fn miss(squares: &[Mat4], point: Vec3, to_light: Vec3) -> f32 {
    let misses = squares.iter().map(|square| {
        let (from, along) = (
            square.inverse().transform_point3(point),
            square.inverse().transform_vector3(to_light),
        );
        (from - along * from.z / along.z).abs().max_element()
    });
    misses.fold(f32::INFINITY, f32::min)
}

/// Returns how many pixels are in full shadow.
fn check_shadows(
    studio: &mut Studio,
    scene: &Scene,
    squares: &[Mat4],
    to_light: impl Fn(Vec3) -> Vec3,
) -> TestResult<usize> {
    let mut renderer = studio.renderer(scene)?;
    studio.moment.settings.effects.shadows = false;
    let open = studio.frame(&mut renderer)?;
    studio.moment.settings.effects.shadows = true;
    let shaded = studio.frame(&mut renderer)?;

    let mut dark = 0;
    for ((point, pixel), open) in points(&shaded).zip(open.pixels()) {
        assert!(open[0] > 20, "no light reaches {point}");
        let miss = miss(squares, point, to_light(point));
        if miss < 1.0 - PENUMBRA {
            assert_eq!(pixel, BLACK, "{point} is in shadow");
            dark += 1;
        } else if miss > 1.0 + PENUMBRA {
            assert_eq!(pixel, open, "{point} is in the light");
        }
    }
    Ok(dark)
}

const SUNLIGHT: Vec3 = vec3(0.48, -0.36, -0.8);

#[gpu_test]
fn sunlight_leaves_the_shape_of_what_is_in_its_way(_: &Test) -> TestResult {
    let mut studio = Studio::new()?;
    let square = hidden_square(vec3(-0.4, 0.1, 1.5), 0.6);
    // The wide wall has so coarse a map that only the layer round the camera's target will do.
    for reach in [2.5, 200.0] {
        let mut scene = wall(reach, LightKind::Directional { direction: SUNLIGHT }, 1.5);
        add_square(&mut scene, matte(), square);
        assert!(check_shadows(&mut studio, &scene, &[square], |_| -SUNLIGHT)? > 40);
    }
    Ok(())
}

#[gpu_test]
fn a_lamp_casts_shadows_through_every_face_of_its_cube(_: &Test) -> TestResult {
    let mut studio = Studio::new()?;
    let lamp = vec3(0.1, -0.1, 0.9);
    let offsets = [(0.55, 0.1), (-0.6, 0.2), (0.15, 0.6), (-0.2, -0.55), (0.05, -0.1)];
    let squares = offsets.map(|(x, y)| hidden_square(lamp + vec3(x, y, -0.45), 0.19));
    // Seen from the other side, the square under the lamp is in the sixth face.
    for turn in [Mat4::IDENTITY, Mat4::from_rotation_y(std::f32::consts::PI)] {
        let position = turn.transform_point3(lamp);
        let mut scene = wall(2.5, LightKind::Point { position, range: f32::INFINITY }, 4.0);
        for square in squares {
            add_square(&mut scene, matte(), square);
        }
        scene.instances.iter_mut().for_each(|it| it.transform = turn * it.transform);
        studio.moment.camera.yaw = turn.z_axis.x.atan2(turn.z_axis.z);
        assert!(check_shadows(&mut studio, &scene, &squares, |point| lamp - point)? > 90);
    }
    Ok(())
}

#[gpu_test(needs(RayQuery))]
fn rays_find_the_shadows_of_both_lights_where_a_spinning_object_is_now(_: &Test) -> TestResult {
    let mut studio = Studio::new()?;
    (studio.moment.settings.shadows, studio.moment.time) = (ShadowMethod::Ray, 2.0);
    let (start, lamp) = (hidden_square(vec3(-0.4, 0.3, 1.0), 0.5), vec3(0.1, -0.1, 2.5));
    let now = Mat4::from_rotation_z(2.0) * start;
    for (kind, alpha) in [
        (LightKind::Directional { direction: SUNLIGHT }, Alpha::Opaque),
        (LightKind::Point { position: lamp, range: f32::INFINITY }, Alpha::Blend),
    ] {
        let is_sun = alpha == Alpha::Opaque;
        let mut scene = wall(2.5, kind, if is_sun { 1.5 } else { 6.0 });
        scene.materials[0].alpha = alpha;
        add_square(&mut scene, matte(), start);
        scene.instances[1].spin = Some(Spin { center: Vec3::ZERO, axis: Vec3::Z, speed: 1.0 });
        let to_light = |point| if is_sun { -SUNLIGHT } else { lamp - point };
        assert!(check_shadows(&mut studio, &scene, &[now], to_light)? > 25);
    }
    Ok(())
}

#[gpu_test]
fn holes_and_glass_let_light_through_and_glass_is_shaded(_: &Test) -> TestResult {
    let mut studio = Studio::new()?;
    let mut scene = wall(2.5, LightKind::Directional { direction: SUNLIGHT }, 1.5);
    scene.materials[0].alpha = Alpha::Blend;
    let kinds = [(Alpha::Mask(0.4), -1.8), (Alpha::Mask(0.6), -0.6), (Alpha::Blend, 0.6)];
    let squares = kinds.map(|(alpha, x)| {
        let square = hidden_square(vec3(x, 0.0, 1.0), 0.5);
        add_square(
            &mut scene,
            Material { alpha, base_color: vec4(1.0, 1.0, 1.0, 0.5), ..matte() },
            square,
        );
        square
    });
    assert!(check_shadows(&mut studio, &scene, &squares[..1], |_| -SUNLIGHT)? > 25);
    Ok(())
}

#[gpu_test]
fn the_shadow_view_is_brighter_nearer_the_light(_: &Test) -> TestResult {
    let mut studio = Studio::new()?;
    (studio.moment.settings.effects.shadows, studio.moment.settings.view) = (true, View::Shadow);
    let mut scene = wall(2.0, LightKind::Directional { direction: Vec3::NEG_Z }, 1.0);
    add_square(&mut scene, matte(), hidden_square(Vec3::Z, 1.0));
    let map = studio.picture(&scene)?;
    let (square, wall) = (map.pixel(16, 16)[0], map.pixel(4, 16)[0]);
    assert!(wall > 0 && square > wall + 50, "{square} and {wall}");

    scene.lights.clear();
    studio.picture(&scene)?.assert_all(BLACK, 0);
    Ok(())
}

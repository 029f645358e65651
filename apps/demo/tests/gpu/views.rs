//! `--view`, `--msaa` and `--wireframe`.

use glam::{Mat4, Quat, Vec3, vec3, vec4};
use kiln_demo::scene::Material;
use kiln_demo::settings::View;
use kiln_testkit::prelude::*;

use crate::studio::{Studio, point_at, shown, square_scene};

#[gpu_test]
fn each_view_shows_its_channel(_: &Test) -> TestResult {
    let material = Material {
        base_color: vec4(0.5, 0.2, 0.1, 1.0),
        emissive: vec3(0.1, 0.3, 0.7),
        roughness: 0.4,
        metallic: 0.8,
        ..Material::default()
    };
    let mut studio = Studio::new()?;
    // Half as far again as the camera's target, which is shown as mid grey.
    let behind = Vec3::NEG_Z * studio.moment.camera.distance / 2.0;
    let mut renderer = studio.renderer(&square_scene(material, Mat4::from_translation(behind)))?;
    for msaa in [false, true] {
        for (view, expected) in [
            (View::Albedo, shown([0.5, 0.2, 0.1])),
            (View::Normal, [128, 128, 255, 255]),
            (View::Material, [255, 102, 204, 255]),
            (View::Emissive, shown([0.1, 0.3, 0.7])),
            (View::Distance, [191, 191, 191, 255]),
            (View::Depth, [85, 85, 85, 255]),
        ] {
            (studio.moment.settings.view, studio.moment.settings.msaa) = (view, msaa);
            studio.frame(&mut renderer)?.assert_pixel(16, 16, expected, 1);
        }
    }
    Ok(())
}

#[gpu_test]
fn multisampling_brings_edges_closer_to_their_true_coverage(_: &Test) -> TestResult {
    let turn = Quat::from_rotation_z(0.3);
    let lamp = Material { emissive: Vec3::splat(0.7), ..Material::default() };
    let scene = square_scene(lamp, Mat4::from_quat(turn));
    let pitch = point_at(1, 1) - point_at(0, 0);
    let truth = (0..32 * 32).flat_map(|pixel| {
        let is_inside = |sample: &u32| {
            let offset = (vec3((sample % 16) as f32, (sample / 16) as f32, 0.0) - 7.5) / 16.0;
            (turn.inverse() * (point_at(pixel % 32, pixel / 32) + offset * pitch))
                .abs()
                .max_element()
                < 1.0
        };
        shown([0.7 * (0..256).filter(is_inside).count() as f32 / 256.0; 3])
    });
    let truth = Picture::rgba8(32, 32, truth.collect::<Vec<_>>());

    let mut studio = Studio::new()?;
    let plain = studio.picture(&scene)?.difference(&truth).mean;
    studio.moment.settings.msaa = true;
    let smooth = studio.picture(&scene)?.difference(&truth).mean;
    assert!(smooth < plain / 2.0, "the error went from {plain} to {smooth}");
    Ok(())
}

#[gpu_test(needs(Wireframe))]
fn wireframe_leaves_only_edges(_: &Test) -> TestResult {
    let mut studio = Studio::new()?;
    studio.moment.settings.wireframe = true;
    let lamp = Material { emissive: Vec3::splat(0.5), ..Material::default() };
    let picture = studio.picture(&square_scene(lamp, Mat4::from_scale(Vec3::splat(1.06))))?;
    picture.assert_pixel(7, 16, shown([0.5; 3]), 1);
    picture.assert_pixel(12, 12, shown([0.0; 3]), 0);
    Ok(())
}

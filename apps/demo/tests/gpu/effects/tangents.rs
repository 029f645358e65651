//! `--view tangents`.

use glam::{Mat4, Vec3, vec3, vec4};
use kiln_demo::settings::View;
use kiln_testkit::prelude::*;

use super::{BLACK, glowing};
use crate::studio::{Studio, shown, square_scene};

#[gpu_test]
fn each_axis_leaves_its_vertex_in_its_own_colour(_: &Test) -> TestResult {
    let mut studio = Studio::new()?;
    (studio.size, studio.moment.settings.view) = ([256; 2], View::Tangents);
    // Its top right corner is in the middle of pixel (192, 64), and lines are six pixels long.
    let mut scene =
        square_scene(glowing(0.0), Mat4::from_translation(vec3(1.0, -1.0, 0.0) / 128.0));
    for (normal, handedness, expected) in [
        (Vec3::Z, 1.0, [(196, 64, Vec3::X), (192, 60, Vec3::Y)]),
        (Vec3::Z, -1.0, [(196, 64, Vec3::X), (192, 68, Vec3::Y)]),
        (Vec3::Y, 1.0, [(196, 64, Vec3::X), (192, 60, Vec3::Z)]),
    ] {
        for vertex in &mut scene.meshes[0].vertices {
            (vertex.normal, vertex.tangent) = (normal, vec4(1.0, 0.0, 0.0, handedness));
        }
        let picture = studio.picture(&scene)?;
        for (x, y, color) in expected {
            picture.assert_pixel(x, y, shown(color * 0.8), 1);
        }
        picture.assert_pixel(201, 64, BLACK, 0);
    }
    Ok(())
}

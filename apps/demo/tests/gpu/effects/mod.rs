//! Each effect, alone in a scene simple enough to work out by hand, and then all of them at once.

mod bloom;
mod overlay;
mod particles;
mod screens;
mod shadows;
mod shield;
mod sky;
mod smaa;
mod tangents;
mod whole_frame;

use glam::{Mat4, Vec3, vec4};
use kiln_demo::scene::{Environment, Instance, Material, Scene};
use kiln_testkit::Picture;

use crate::studio::point_at;

const BLACK: [u8; 4] = [0, 0, 0, 255];

fn empty_scene() -> Scene {
    Scene { environment: Environment::DARK, ..Scene::default() }
}

/// A surface that shows this radiance and reflects nothing.
fn glowing(radiance: f32) -> Material {
    Material {
        emissive: Vec3::splat(radiance),
        base_color: vec4(0.0, 0.0, 0.0, 1.0),
        ..Material::default()
    }
}

/// Adds another of the squares of [`square_scene`](crate::studio::square_scene).
fn add_square(scene: &mut Scene, material: Material, transform: Mat4) {
    let material = scene.add_material(material);
    scene.instances.push(Instance::new(scene.instances[0].mesh, material, transform));
}

/// Each pixel of a picture of the studio's first size, with the point of z = 0 that it shows.
fn points(picture: &Picture) -> impl Iterator<Item = (Vec3, [u8; 4])> {
    (0..).zip(picture.pixels()).map(|(i, pixel)| (point_at(i % 32, i / 32), pixel))
}

/// The radiance that a byte shows, below the tonemapper's shoulder.
fn radiance(byte: u8) -> f32 {
    let encoded = f32::from(byte) / 255.0;
    if encoded <= 0.04045 { encoded / 12.92 } else { ((encoded + 0.055) / 1.055).powf(2.4) }
}

//! The six views of a point light's cube shadow.

use glam::{Mat4, Vec3, Vec4};

use crate::scene::Bounds;

/// Rightwards, upwards and forwards on each face, as a cube is sampled.
const FACES: [[Vec3; 3]; 6] = [
    [Vec3::NEG_Z, Vec3::Y, Vec3::X],
    [Vec3::Z, Vec3::Y, Vec3::NEG_X],
    [Vec3::X, Vec3::NEG_Z, Vec3::Y],
    [Vec3::X, Vec3::Z, Vec3::NEG_Y],
    [Vec3::X, Vec3::Y, Vec3::Z],
    [Vec3::NEG_X, Vec3::Y, Vec3::NEG_Z],
];

/// A point light's view of the scene.
pub(super) struct Lamp {
    pub position: Vec3,
    /// Nothing nearer than this casts a shadow.
    pub near: f32,
}

impl Lamp {
    pub(super) fn new(position: Vec3, range: f32, scene: Bounds) -> Self {
        let farthest = position.distance(scene.center()) + scene.radius();
        Self { position, near: range.min(farthest) / 500.0 }
    }

    /// World space to the clip space of each face. Depth is `near` over the distance forwards.
    pub(super) fn faces(&self) -> [Mat4; 6] {
        FACES.map(|axes| {
            let [right, up, forwards] = axes.map(|axis| axis.extend(-axis.dot(self.position)));
            Mat4::from_cols(right, up, Vec4::W * self.near, forwards).transpose()
        })
    }
}

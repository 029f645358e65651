//! Objects: a mesh and a material, somewhere.

use glam::{Mat4, Vec3};

use super::{MaterialId, MeshId};

/// One object in the scene.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Instance {
    /// Its shape.
    pub mesh: MeshId,
    /// Its surface.
    pub material: MaterialId,
    /// Mesh space to world space at time zero. It may mirror.
    pub transform: Mat4,
    /// How it moves, if it does.
    pub spin: Option<Spin>,
}

/// A steady rotation about a line in world space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spin {
    /// A point on the line.
    pub center: Vec3,
    /// The line's direction, of unit length.
    pub axis: Vec3,
    /// Radians a second.
    pub speed: f32,
}

impl Instance {
    /// An object that stays still.
    pub fn new(mesh: MeshId, material: MaterialId, transform: Mat4) -> Self {
        Self { mesh, material, transform, spin: None }
    }

    /// Mesh space to world space after `seconds`.
    pub fn transform_at(&self, seconds: f32) -> Mat4 {
        let Some(Spin { center, axis, speed }) = self.spin else { return self.transform };
        Mat4::from_translation(center)
            * Mat4::from_axis_angle(axis, speed * seconds)
            * Mat4::from_translation(-center)
            * self.transform
    }

    /// Whether the transform turns counter-clockwise faces clockwise.
    pub fn is_mirrored(&self) -> bool {
        self.transform.determinant() < 0.0
    }
}

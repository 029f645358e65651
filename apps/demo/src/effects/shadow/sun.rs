//! Fits a directional light's shadow map to the scene and the camera.

use glam::{Mat3, Mat4, Vec2, Vec3};

use crate::scene::{Bounds, Camera};

/// The half width of the fine layer, as a share of the camera's distance from its target.
const FOCUS: f32 = 0.6;
/// Keeps the scene clear of the map's edges.
const MARGIN: f32 = 1.03;

/// A directional light's view of the scene.
pub(super) struct Sun {
    /// World space to a space whose Z points at the light.
    rotation: Mat3,
    /// The scene in that space.
    bounds: Bounds,
}

/// One layer of the map.
pub(super) struct Cascade {
    pub to_clip: Mat4,
    /// The side of a texel, in world units.
    pub texel: f32,
}

impl Sun {
    /// The scene lies between `corners`.
    pub(super) fn new(direction: Vec3, corners: impl Iterator<Item = Vec3>) -> Self {
        let (x, y) = (-direction).any_orthonormal_pair();
        let rotation = Mat3::from_cols(x, y, -direction).transpose();
        Self { rotation, bounds: Bounds::around(corners.map(|corner| rotation * corner)) }
    }

    /// From any point to the light.
    pub(super) fn direction_to(&self) -> Vec3 {
        self.rotation.row(2)
    }

    /// A layer for the whole scene, after a finer one round the camera's target if that gains much.
    pub(super) fn cascades(&self, camera: &Camera, side: u32) -> Vec<Cascade> {
        let whole = (self.bounds.max - self.bounds.min).truncate().max_element() / 2.0 * MARGIN;
        let focus = camera.distance * FOCUS;
        let fine = (focus < whole / 2.0).then_some((self.rotation * camera.target, focus));
        let squares = fine.into_iter().chain([(self.bounds.center(), whole)]);
        squares.map(|(center, reach)| self.cascade(center.truncate(), reach, side)).collect()
    }

    /// Covers a square, and every depth of the scene: what casts a shadow may be far from it.
    fn cascade(&self, center: Vec2, reach: f32, side: u32) -> Cascade {
        let reach = reach.max(f32::EPSILON);
        let texel = 2.0 * reach / side as f32;
        // Moving by whole texels keeps the edges of shadows still as the camera pans.
        let center = (center / texel).round() * texel;
        let depth = (self.bounds.max.z - self.bounds.min.z).max(reach) * MARGIN;
        let to_clip = Mat4::from_translation(Vec3::Z * 0.5)
            * Mat4::from_scale(Vec3::new(reach, reach, depth).recip())
            * Mat4::from_translation(-center.extend(self.bounds.center().z))
            * Mat4::from_mat3(self.rotation);
        Cascade { to_clip, texel }
    }
}

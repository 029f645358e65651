//! The orbit camera.

use glam::camera::rh::{proj::directx, view};
use glam::{Mat4, Vec2, Vec3};

use super::Bounds;

/// Just short of straight up, where the view would have no sideways direction.
const MAX_PITCH: f32 = 1.55;

/// A perspective camera that circles a point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    /// The point in the middle of the picture.
    pub target: Vec3,
    /// From the target to the eye.
    pub distance: f32,
    /// Radians about Y. At zero the eye is on the target's +Z side.
    pub yaw: f32,
    /// Radians above the horizon.
    pub pitch: f32,
    /// The vertical field of view, in radians.
    pub fov: f32,
}

impl Camera {
    /// A camera at `eye` with a field of view of 45°.
    pub fn looking_at(eye: Vec3, target: Vec3) -> Self {
        let back = (eye - target).normalize_or(Vec3::Z);
        Self {
            target,
            distance: eye.distance(target),
            yaw: back.x.atan2(back.z),
            pitch: back.y.asin().clamp(-MAX_PITCH, MAX_PITCH),
            fov: 45f32.to_radians(),
        }
    }

    /// Shows all of `bounds`: a flat model from the front, any other from a little to the side.
    pub fn framing(bounds: Bounds, aspect: f32) -> Self {
        let back = if bounds.is_flat() { Vec3::Z } else { Vec3::new(0.55, 0.35, 1.0) };
        let camera = Self { target: bounds.center(), ..Self::looking_at(back, Vec3::ZERO) };

        let to_view = view::look_to_mat3(-camera.back(), Vec3::Y);
        let slopes = Vec2::new(aspect, 1.0) * (camera.fov / 2.0).tan();
        let fits_at = |corner: Vec3| {
            let corner = to_view * (corner - camera.target);
            corner.z + (corner.truncate().abs() / slopes).max_element()
        };
        let distance = bounds.corners().map(fits_at).into_iter().fold(0.0, f32::max);
        Self { distance: if distance > 0.0 { distance * 1.08 } else { 1.0 }, ..camera }
    }

    /// Where the camera is.
    pub fn eye(&self) -> Vec3 {
        self.target + self.back() * self.distance
    }

    /// The distance to the near plane. There is no far plane.
    pub fn near(&self) -> f32 {
        self.distance / 200.0
    }

    /// World space to view space.
    pub fn view(&self) -> Mat4 {
        view::look_to_mat4(self.eye(), -self.back(), Vec3::Y)
    }

    /// View space to clip space, with reversed depth: 1 at the near plane and 0 at infinity.
    pub fn projection(&self, aspect: f32) -> Mat4 {
        // Kiln's clip space is Y-up, which glam files under DirectX.
        directx::perspective_infinite_reverse(self.fov, aspect, self.near())
    }

    /// Circles the target. `drag` is in picture heights, rightwards and downwards.
    pub fn orbit(&mut self, drag: Vec2) {
        self.yaw -= drag.x * std::f32::consts::PI;
        self.pitch = (self.pitch + drag.y * std::f32::consts::PI).clamp(-MAX_PITCH, MAX_PITCH);
    }

    /// Slides sideways so that the target follows a `drag`, given as for [`Camera::orbit`].
    pub fn pan(&mut self, drag: Vec2) {
        let height = 2.0 * self.distance * (self.fov / 2.0).tan();
        let slide = Vec3::new(-drag.x, drag.y, 0.0) * height;
        self.target += self.view().inverse().transform_vector3(slide);
    }

    /// Moves a tenth of the way to the target for each step.
    pub fn zoom(&mut self, steps: f32) {
        self.distance = (self.distance * 0.9f32.powf(steps)).clamp(1e-6, 1e9);
    }

    fn back(&self) -> Vec3 {
        let (yaw, pitch) = (self.yaw.sin_cos(), self.pitch.sin_cos());
        Vec3::new(yaw.0 * pitch.1, pitch.0, yaw.1 * pitch.1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn project(camera: &Camera, aspect: f32, point: Vec3) -> Vec3 {
        (camera.projection(aspect) * camera.view()).project_point3(point)
    }

    #[test]
    fn framing_fills_the_picture_at_any_scale_and_shape() {
        for (scale, aspect) in [(1e-3, 0.4), (1.0, 1.0), (1e4, 2.5)] {
            let bounds =
                Bounds::around([Vec3::new(5.0, 1.0, 2.0) * scale, Vec3::splat(3.0 * scale)]);
            let camera = Camera::framing(bounds, aspect);
            let corners = bounds.corners().map(|corner| project(&camera, aspect, corner));
            let reach = corners.iter().map(|c| c.x.abs().max(c.y.abs())).fold(0.0, f32::max);
            assert!((0.8..1.0).contains(&reach), "the model reaches {reach} at scale {scale}");
            assert!(corners.iter().all(|corner| (0.0..1.0).contains(&corner.z)));
        }
    }

    #[test]
    fn the_eye_is_where_it_was_put() {
        let eye = Vec3::new(-3.0, 2.0, -7.0);
        assert!(Camera::looking_at(eye, Vec3::ONE).eye().abs_diff_eq(eye, 1e-4));
    }

    #[test]
    fn the_scene_follows_a_pan() {
        let mut camera = Camera::looking_at(Vec3::new(3.0, 2.0, 7.0), Vec3::ZERO);
        camera.pan(Vec2::new(0.25, 0.5));
        let moved = project(&camera, 1.0, Vec3::ZERO).truncate();
        assert!(moved.abs_diff_eq(Vec2::new(0.5, -1.0), 1e-4), "{moved}");
    }
}

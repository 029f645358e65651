//! Axis-aligned boxes.

use glam::{BVec3, Vec3};

/// An axis-aligned box.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Bounds {
    /// The corner with the lowest coordinates.
    pub min: Vec3,
    /// The corner with the highest coordinates.
    pub max: Vec3,
}

impl Bounds {
    /// The smallest box round the finite `points`, or the origin if there are none.
    pub fn around(points: impl IntoIterator<Item = Vec3>) -> Self {
        points
            .into_iter()
            .filter(|point| point.is_finite())
            .map(|point| Self { min: point, max: point })
            .reduce(|a, b| Self { min: a.min.min(b.min), max: a.max.max(b.max) })
            .unwrap_or_default()
    }

    /// The middle of the box.
    pub fn center(&self) -> Vec3 {
        self.min.midpoint(self.max)
    }

    /// The radius of the sphere through the corners.
    pub fn radius(&self) -> f32 {
        self.min.distance(self.max) / 2.0
    }

    /// Whether it is a thin slab that faces along Z, as a sign or a chart does.
    pub fn is_flat(&self) -> bool {
        let size = self.max - self.min;
        size.z < 0.15 * size.x.min(size.y)
    }

    /// The eight corners.
    pub fn corners(&self) -> [Vec3; 8] {
        std::array::from_fn(|i| {
            Vec3::select(BVec3::new(i & 1 != 0, i & 2 != 0, i & 4 != 0), self.max, self.min)
        })
    }
}

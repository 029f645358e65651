//! Lights, as `KHR_lights_punctual` defines them, and the ambient environment.

use glam::Vec3;

/// A light with no size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Light {
    /// Where it is and where it shines.
    pub kind: LightKind,
    /// Colour times intensity: lux for a directional light, candela for the others.
    /// A white matte surface that faces π lux has a radiance of 1.
    pub color: Vec3,
    /// Only the first directional light and the first point light that ask get a shadow.
    pub casts_shadow: bool,
}

/// The shape of a light's beam. Directions are the way the light travels, of unit length.
#[derive(Clone, Copy, Debug, PartialEq)]
#[expect(missing_docs, reason = "the variants describe their fields")]
pub enum LightKind {
    /// Parallel rays from far away.
    Directional { direction: Vec3 },
    /// Rays every way from a position, fading to nothing at `range`, which may be infinite.
    Point { position: Vec3, range: f32 },
    /// A point light that fades out between `inner` and `outer` radians from its direction.
    Spot { position: Vec3, range: f32, direction: Vec3, inner: f32, outer: f32 },
}

/// Ambient light: radiance that varies with height above the horizon.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Environment {
    /// From straight up.
    pub sky: Vec3,
    /// From the sides.
    pub horizon: Vec3,
    /// From straight down.
    pub ground: Vec3,
    /// What shows where nothing is drawn.
    pub background: Vec3,
}

impl Environment {
    /// No ambient light, on black.
    pub const DARK: Self =
        Self { sky: Vec3::ZERO, horizon: Vec3::ZERO, ground: Vec3::ZERO, background: Vec3::ZERO };
}

impl Default for Environment {
    /// A neutral studio.
    fn default() -> Self {
        Self {
            sky: Vec3::new(0.62, 0.7, 0.85),
            horizon: Vec3::new(0.5, 0.5, 0.5),
            ground: Vec3::new(0.14, 0.12, 0.1),
            background: Vec3::new(0.03, 0.034, 0.042),
        }
    }
}

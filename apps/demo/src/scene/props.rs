//! The things in a scene that effects draw.

use glam::{Mat4, Vec3};

/// Everything in a scene that is not a mesh or a light.
#[derive(Clone, Debug, Default)]
pub struct Props {
    /// Stars and a planet, in place of the background colour.
    pub sky: Option<Sky>,
    /// Sources of particles.
    pub emitters: Vec<Emitter>,
    /// Shields that have been hit.
    pub shields: Vec<Shield>,
    /// Glowing displays.
    pub screens: Vec<Screen>,
}

/// Deep space, with a sun and a planet, all infinitely far away.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sky {
    /// The direction of the sun, of unit length.
    pub sun: Vec3,
    /// The direction of the planet's centre, of unit length.
    pub planet: Vec3,
    /// From the planet's centre to its edge, in radians.
    pub planet_radius: f32,
}

/// A source of particles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Emitter {
    /// Where particles start.
    pub position: Vec3,
    /// The radius of the jet where it starts.
    pub radius: f32,
    /// How fast and which way they leave.
    pub velocity: Vec3,
    /// Their radiance when new.
    pub color: Vec3,
}

/// An ellipsoid that glows round the point where it was hit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shield {
    /// The unit sphere to world space.
    pub transform: Mat4,
    /// The hit, on the unit sphere.
    pub impact: Vec3,
}

/// A glowing rectangle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Screen {
    /// The unit square in XY, centred and facing +Z, to world space.
    pub transform: Mat4,
    /// What it shows.
    pub feed: Feed,
}

/// What a screen shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feed {
    /// The cockpit's instruments.
    Cockpit,
    /// The video.
    Video,
}

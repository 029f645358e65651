//! Places parts in a local frame of reference.

use std::f32::consts::TAU;

use glam::{Mat4, Quat, Vec3, vec3};

use super::kit::Kit;
use crate::scene::{Instance, MaterialId, Mesh, MeshId, Scene, Spin};

/// A place to build at. Everything added through it moves, turns and spins with it.
pub(super) struct Site<'a> {
    pub scene: &'a mut Scene,
    pub kit: Kit,
    /// Local space to world space.
    pub transform: Mat4,
    spin: Option<Spin>,
}

impl<'a> Site<'a> {
    pub(super) fn new(scene: &'a mut Scene, kit: Kit) -> Self {
        Self { scene, kit, transform: Mat4::IDENTITY, spin: None }
    }

    /// A site inside this one.
    pub(super) fn nested(&mut self, transform: Mat4) -> Site<'_> {
        Site { scene: self.scene, transform: self.transform * transform, ..*self }
    }

    /// This site, turning about its own Y axis at `speed` radians a second.
    pub(super) fn spinning(self, speed: f32) -> Self {
        let spin = Spin { center: self.point(Vec3::ZERO), axis: self.direction(Vec3::Y), speed };
        Self { spin: Some(spin), ..self }
    }

    /// Builds `count` times, evenly spaced round the Y axis.
    pub(super) fn around(&mut self, count: u32, mut build: impl FnMut(&mut Site, u32)) {
        for i in 0..count {
            build(&mut self.nested(Mat4::from_rotation_y(TAU * i as f32 / count as f32)), i);
        }
    }

    /// A local point in world space.
    pub(super) fn point(&self, local: Vec3) -> Vec3 {
        self.transform.transform_point3(local)
    }

    /// A local direction in world space, of unit length.
    pub(super) fn direction(&self, local: Vec3) -> Vec3 {
        self.transform.transform_vector3(local).normalize()
    }

    /// Adds an object at the site's origin.
    pub(super) fn add(&mut self, mesh: MeshId, material: MaterialId) {
        let instance = Instance::new(mesh, material, self.transform);
        self.scene.instances.push(Instance { spin: self.spin, ..instance });
    }

    /// Adds an object whose mesh nothing else uses.
    pub(super) fn add_unique(&mut self, mesh: Mesh, material: MaterialId) {
        let mesh = self.scene.add_mesh(mesh);
        self.add(mesh, material);
    }

    /// Adds an object, scaled and then moved.
    pub(super) fn put(&mut self, mesh: MeshId, material: MaterialId, position: Vec3, scale: Vec3) {
        self.nested(Mat4::from_translation(position) * Mat4::from_scale(scale)).add(mesh, material);
    }

    /// Adds a small glowing ball.
    pub(super) fn lamp(&mut self, glow: MaterialId, position: Vec3, radius: f32) {
        self.put(self.kit.bead, glow, position, Vec3::splat(radius));
    }

    /// Adds a square bar between two points.
    pub(super) fn beam(&mut self, material: MaterialId, from: Vec3, to: Vec3, thickness: f32) {
        let size = vec3(thickness, from.distance(to), thickness);
        let cube = self.kit.cube;
        self.nested(pointing(from.midpoint(to), to - from)).put(cube, material, Vec3::ZERO, size);
    }

    /// Adds a triangular lattice girder between two points.
    pub(super) fn truss(&mut self, from: Vec3, to: Vec3, radius: f32) {
        let (steel, length) = (self.kit.steel, from.distance(to));
        let bays = (length / (radius * 2.4)).ceil();
        let rails = [Vec3::X, Quat::from_rotation_y(TAU / 3.0) * Vec3::X].map(|rail| rail * radius);
        self.nested(pointing(from, to - from)).around(3, |side, _| {
            side.beam(steel, rails[0], rails[0].with_y(length), radius * 0.24);
            let node = |bay: usize| rails[bay % 2].with_y(length * bay as f32 / bays);
            for bay in 0..bays as usize {
                side.beam(steel, node(bay), node(bay + 1), radius * 0.15);
            }
        });
    }
}

/// A frame at `origin` whose Y axis lies along `direction`.
pub(super) fn pointing(origin: Vec3, direction: Vec3) -> Mat4 {
    Mat4::from_rotation_translation(Quat::from_rotation_arc(Vec3::Y, direction.normalize()), origin)
}

/// A frame at `origin`, turned by yaw, then pitch, then roll, in degrees.
pub(super) fn posed(origin: Vec3, angles: [f32; 3]) -> Mat4 {
    let [yaw, pitch, roll] = angles.map(f32::to_radians);
    Mat4::from_rotation_translation(Quat::from_euler(glam::EulerRot::YXZ, yaw, pitch, roll), origin)
}

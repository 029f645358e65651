//! What there is to draw, as plain data that outlives any device.
//!
//! Space is glTF's: right-handed, Y up, with counter-clockwise front faces. Colours are linear.

mod bounds;
mod camera;
mod ids;
mod instance;
mod light;
mod material;
mod mesh;
mod props;
mod tangents;

use std::f32::consts::PI;

use glam::Vec3;

pub use bounds::Bounds;
pub use camera::Camera;
pub use ids::{ImageId, MaterialId, MeshId};
pub use instance::{Instance, Spin};
pub use light::{Environment, Light, LightKind};
pub use material::{Alpha, Encoding, Filter, Image, Map, Material, Sampling, UvSet, Wrap};
pub use mesh::{Mesh, Primitive, Vertex};
pub use props::*;

/// Everything in a picture.
#[derive(Clone, Debug, Default)]
pub struct Scene {
    /// The shapes that instances share.
    pub meshes: Vec<Mesh>,
    /// The pixels that materials share.
    pub images: Vec<Image>,
    /// The surfaces that instances share.
    pub materials: Vec<Material>,
    /// The objects. Those with the same mesh and material are drawn together.
    pub instances: Vec<Instance>,
    /// The directional, point and spot lights.
    pub lights: Vec<Light>,
    /// The light that comes from all around.
    pub environment: Environment,
    /// Where to look from at first. See [`Scene::opening_camera`].
    pub camera: Option<Camera>,
    /// The things that effects draw.
    pub props: Props,
}

impl Scene {
    /// Adds a mesh for instances to use.
    pub fn add_mesh(&mut self, mesh: Mesh) -> MeshId {
        self.meshes.push(mesh);
        MeshId(self.meshes.len() - 1)
    }

    /// Adds an image for materials to use.
    pub fn add_image(&mut self, image: Image) -> ImageId {
        self.images.push(image);
        ImageId(self.images.len() - 1)
    }

    /// Adds a material for instances to use.
    pub fn add_material(&mut self, material: Material) -> MaterialId {
        self.materials.push(material);
        MaterialId(self.materials.len() - 1)
    }

    /// The scene's own camera, or one that frames it. A flat scene is seen from the side that most
    /// of its vertices face: early exporters took -Z for the front.
    pub fn opening_camera(&self, aspect: f32) -> Camera {
        self.camera.unwrap_or_else(|| {
            let bounds = self.bounds();
            let camera = Camera::framing(bounds, aspect);
            let faces_away = bounds.is_flat() && self.facing().z < 0.0;
            Camera { yaw: if faces_away { PI } else { camera.yaw }, ..camera }
        })
    }

    /// The sum of the normals of every instance, roughly.
    fn facing(&self) -> Vec3 {
        let sum = |mesh: &Mesh| mesh.vertices.iter().map(|vertex| vertex.normal).sum();
        let meshes: Vec<Vec3> = self.meshes.iter().map(sum).collect();
        let placed = |it: &Instance| {
            let normal = meshes[it.mesh.0];
            it.transform.transform_vector3(normal).normalize_or_zero() * normal.length()
        };
        self.instances.iter().map(placed).sum()
    }

    /// A box round every instance at time zero.
    pub fn bounds(&self) -> Bounds {
        let meshes: Vec<Bounds> = self.meshes.iter().map(Mesh::bounds).collect();
        let corners = self.instances.iter().flat_map(|instance| {
            let corners = meshes[instance.mesh.0].corners();
            corners.map(|corner| instance.transform.transform_point3(corner))
        });
        Bounds::around(corners)
    }
}

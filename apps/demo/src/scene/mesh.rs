//! Indexed geometry.

use glam::{Vec2, Vec3, Vec4};

use super::Bounds;

/// A corner of a primitive.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Vertex {
    /// In mesh space.
    pub position: Vec3,
    /// Of unit length, or zero for a point or line that light does not affect.
    pub normal: Vec3,
    /// The direction of growing U. The bitangent is `cross(normal, tangent.xyz) * tangent.w`.
    pub tangent: Vec4,
    /// Two sets of texture coordinates, from the image's top left.
    pub uv: [Vec2; 2],
    /// Multiplies the material's base colour.
    pub color: Vec4,
}

impl Vertex {
    /// A white vertex with an arbitrary tangent.
    pub fn new(position: Vec3, normal: Vec3, uv: Vec2) -> Self {
        let tangent = normal.normalize_or(Vec3::Z).any_orthonormal_vector().extend(1.0);
        Self { position, normal, tangent, uv: [uv; 2], color: Vec4::ONE }
    }
}

/// What a mesh's indices list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Primitive {
    /// One index each.
    Points,
    /// Two indices each.
    Lines,
    /// Three indices each.
    #[default]
    Triangles,
}

/// A list of points, lines or triangles.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mesh {
    /// Shown in debuggers.
    pub name: String,
    /// What the indices list.
    pub primitive: Primitive,
    /// The corners.
    pub vertices: Vec<Vertex>,
    /// Places in `vertices`.
    pub indices: Vec<u32>,
}

impl Mesh {
    /// A box round the vertices.
    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.vertices.iter().map(|vertex| vertex.position))
    }
}

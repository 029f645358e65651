//! How vertices become primitives, and primitives fragments.

use std::fmt;

use super::float_bits::float_bits;

/// How vertices are joined.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Topology {
    /// A point for each vertex.
    Points,
    /// A line for each two vertices.
    Lines,
    /// A line from each vertex to the next.
    LineStrip,
    /// A triangle for each three vertices.
    #[default]
    Triangles,
    /// A triangle from each vertex and the two before it.
    TriangleStrip,
    /// A triangle from each vertex, the one before it and the first.
    TriangleFan,
    /// Lines with a neighbour at each end, for a geometry shader.
    LinesAdjacency,
    /// A line strip with a neighbour at each end, for a geometry shader.
    LineStripAdjacency,
    /// Triangles with a neighbour across each edge, for a geometry shader.
    TrianglesAdjacency,
    /// A triangle strip with a neighbour across each edge, for a geometry shader.
    TriangleStripAdjacency,
    /// Patches of this many control points, for tessellation.
    Patches(u8),
}

/// The kind of primitive that a [`Topology`] makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[expect(missing_docs, reason = "the names say it all")]
pub enum TopologyClass {
    Points,
    Lines,
    Triangles,
    Patches,
}

impl Topology {
    /// The kind of primitive it makes.
    pub const fn class(self) -> TopologyClass {
        match self {
            Self::Points => TopologyClass::Points,
            Self::Lines | Self::LineStrip | Self::LinesAdjacency | Self::LineStripAdjacency => {
                TopologyClass::Lines
            }
            Self::Triangles
            | Self::TriangleStrip
            | Self::TriangleFan
            | Self::TrianglesAdjacency
            | Self::TriangleStripAdjacency => TopologyClass::Triangles,
            Self::Patches(_) => TopologyClass::Patches,
        }
    }

    /// The topology that makes the same primitives without sharing vertices.
    pub const fn as_list(self) -> Self {
        match self {
            Self::LineStrip => Self::Lines,
            Self::TriangleStrip | Self::TriangleFan => Self::Triangles,
            Self::LineStripAdjacency => Self::LinesAdjacency,
            Self::TriangleStripAdjacency => Self::TrianglesAdjacency,
            list => list,
        }
    }

    /// Whether primitives share vertices, so that an index can restart the run.
    pub const fn is_strip(self) -> bool {
        matches!(
            self,
            Self::LineStrip
                | Self::TriangleStrip
                | Self::TriangleFan
                | Self::LineStripAdjacency
                | Self::TriangleStripAdjacency
        )
    }

    /// Whether primitives come with their neighbours.
    pub const fn has_adjacency(self) -> bool {
        matches!(
            self,
            Self::LinesAdjacency
                | Self::LineStripAdjacency
                | Self::TrianglesAdjacency
                | Self::TriangleStripAdjacency
        )
    }
}

/// Which polygons are discarded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Cull {
    /// None.
    #[default]
    None,
    /// Those that face the viewer.
    Front,
    /// Those that face away.
    Back,
}

/// The winding, on screen, of a polygon that faces the viewer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum FrontFace {
    /// Counter-clockwise, as in glTF.
    #[default]
    CounterClockwise,
    /// Clockwise, as for a mirrored mesh.
    Clockwise,
}

/// Which pixels a primitive that partly covers them makes fragments for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Conservative {
    /// Those where it covers a sample.
    #[default]
    Off,
    /// All that it touches, as for voxelisation.
    Overestimate,
    /// Only those that it covers completely, as for occluders.
    Underestimate,
}

/// The width of lines in pixels, made from an `f32`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct LineWidth(u32);

impl LineWidth {
    /// The width that every device can draw.
    pub const ONE: Self = Self(float_bits(1.0));

    /// The width in pixels.
    pub const fn pixels(self) -> f32 {
        f32::from_bits(self.0)
    }
}

impl From<f32> for LineWidth {
    fn from(pixels: f32) -> Self {
        Self(float_bits(pixels))
    }
}

impl Default for LineWidth {
    fn default() -> Self {
        Self::ONE
    }
}

impl fmt::Debug for LineWidth {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.pixels().fmt(f)
    }
}

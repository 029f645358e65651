//! Shader stages, singly and in sets.

use std::cmp::Ordering;
use std::fmt;

/// One programmable stage. Stages sort in the order they run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum ShaderStage {
    /// Runs for each vertex.
    Vertex,
    /// Chooses how finely to divide a patch; also called the hull shader.
    TessControl,
    /// Places the vertices of a divided patch; also called the domain shader.
    TessEvaluation,
    /// Runs for each primitive, and may emit others.
    Geometry,
    /// Runs for each fragment.
    Fragment,
    /// Runs outside any render pass.
    Compute,
    /// Chooses how many mesh workgroups to run; also called the amplification shader.
    Task,
    /// Makes vertices and primitives, in place of the vertex stage and those that follow it.
    Mesh,
}

impl ShaderStage {
    /// Every stage, in order.
    pub const ALL: &[Self] = &[
        Self::Vertex,
        Self::TessControl,
        Self::TessEvaluation,
        Self::Geometry,
        Self::Task,
        Self::Mesh,
        Self::Fragment,
        Self::Compute,
    ];

    /// Its place in [`ALL`](Self::ALL). Its number is no guide, since files store that.
    fn position(self) -> Option<usize> {
        Self::ALL.iter().position(|&stage| stage == self)
    }
}

impl Ord for ShaderStage {
    fn cmp(&self, other: &Self) -> Ordering {
        self.position().cmp(&other.position())
    }
}

impl PartialOrd for ShaderStage {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for ShaderStage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Vertex => "vertex",
            Self::TessControl => "tessellation control",
            Self::TessEvaluation => "tessellation evaluation",
            Self::Geometry => "geometry",
            Self::Fragment => "fragment",
            Self::Compute => "compute",
            Self::Task => "task",
            Self::Mesh => "mesh",
        })
    }
}

bitflags::bitflags! {
    /// A set of [`ShaderStage`]s.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
    pub struct ShaderStages: u8 {
        /// The vertex stage.
        const VERTEX = 1 << ShaderStage::Vertex as u8;
        /// The tessellation control stage.
        const TESS_CONTROL = 1 << ShaderStage::TessControl as u8;
        /// The tessellation evaluation stage.
        const TESS_EVALUATION = 1 << ShaderStage::TessEvaluation as u8;
        /// The geometry stage.
        const GEOMETRY = 1 << ShaderStage::Geometry as u8;
        /// The fragment stage.
        const FRAGMENT = 1 << ShaderStage::Fragment as u8;
        /// The compute stage.
        const COMPUTE = 1 << ShaderStage::Compute as u8;
        /// The task stage.
        const TASK = 1 << ShaderStage::Task as u8;
        /// The mesh stage.
        const MESH = 1 << ShaderStage::Mesh as u8;
    }
}

impl ShaderStages {
    /// Both tessellation stages.
    pub const TESSELLATION: Self = Self::TESS_CONTROL.union(Self::TESS_EVALUATION);
    /// The task and mesh stages.
    pub const MESH_SHADING: Self = Self::TASK.union(Self::MESH);
    /// The stages from vertex to fragment. Like Vulkan's `ALL_GRAPHICS`, it has no task or mesh.
    pub const GRAPHICS: Self = Self::DRAW.difference(Self::MESH_SHADING);
    /// Every stage that a draw can run, which is all but compute.
    pub const DRAW: Self = Self::all().difference(Self::COMPUTE);

    /// Whether one of them, and not the topology, decides which primitives are rasterised.
    pub(crate) fn reshape_primitives(self) -> bool {
        self.intersects(Self::TESSELLATION | Self::GEOMETRY | Self::MESH)
    }

    /// The stages in the set, in order.
    pub fn stages(self) -> impl Iterator<Item = ShaderStage> {
        ShaderStage::ALL.iter().copied().filter(move |&stage| self.contains(stage.into()))
    }
}

impl From<ShaderStage> for ShaderStages {
    fn from(stage: ShaderStage) -> Self {
        Self::from_bits_retain(1 << stage as u8)
    }
}

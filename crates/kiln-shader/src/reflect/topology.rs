//! The primitives that a geometry shader takes and that tessellation makes.

use kiln_desc::{ShaderStage, Topology};
use spirv::ExecutionMode;

use super::context::Context;

const GEOMETRY_INPUTS: &[(ExecutionMode, Topology)] = &[
    (ExecutionMode::InputPoints, Topology::Points),
    (ExecutionMode::InputLines, Topology::Lines),
    (ExecutionMode::InputLinesAdjacency, Topology::LinesAdjacency),
    (ExecutionMode::Triangles, Topology::Triangles),
    (ExecutionMode::InputTrianglesAdjacency, Topology::TrianglesAdjacency),
];

/// Point mode comes first, because it overrides the others.
const TESSELLATOR_OUTPUTS: &[(ExecutionMode, Topology)] = &[
    (ExecutionMode::PointMode, Topology::Points),
    (ExecutionMode::Isolines, Topology::Lines),
    (ExecutionMode::Triangles, Topology::Triangles),
    (ExecutionMode::Quads, Topology::Triangles),
];

impl Context<'_> {
    pub(super) fn topology(&self) -> Option<Topology> {
        let known = match self.stage {
            ShaderStage::Geometry => GEOMETRY_INPUTS,
            ShaderStage::TessControl | ShaderStage::TessEvaluation => TESSELLATOR_OUTPUTS,
            _ => return None,
        };
        known.iter().find_map(|&(mode, topology)| self.mode(mode).map(|_| topology))
    }
}

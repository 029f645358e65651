//! The primitives that stages take and make.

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

const OUTPUTS: &[(ExecutionMode, Topology)] = &[
    (ExecutionMode::OutputPoints, Topology::Points),
    (ExecutionMode::OutputLineStrip, Topology::Lines),
    (ExecutionMode::OutputLinesEXT, Topology::Lines),
    (ExecutionMode::OutputTriangleStrip, Topology::Triangles),
    (ExecutionMode::OutputTrianglesEXT, Topology::Triangles),
];

impl Context<'_> {
    pub(super) fn topology(&self) -> Option<Topology> {
        let known = match self.stage {
            ShaderStage::Geometry => GEOMETRY_INPUTS,
            ShaderStage::TessControl | ShaderStage::TessEvaluation => TESSELLATOR_OUTPUTS,
            _ => return None,
        };
        self.first_of(known)
    }

    pub(super) fn output_topology(&self) -> Option<Topology> {
        self.first_of(OUTPUTS)
    }

    fn first_of(&self, known: &[(ExecutionMode, Topology)]) -> Option<Topology> {
        known.iter().find_map(|&(mode, topology)| self.mode(mode).map(|_| topology))
    }
}

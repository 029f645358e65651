//! Reflection, reduced to what descriptions are checked against.

use crate::Result;
use crate::desc::{DescError, ProgramSignature, ShaderStage, Topology};
use crate::pipeline::PipelineError;
use crate::shader::ShaderProgram;
use crate::shader::spirv::ExecutionMode;

pub(super) fn of(shader: &ShaderProgram) -> Result<ProgramSignature> {
    let mut signature = ProgramSignature::new(shader.stages());
    for input in shader.vertex_inputs() {
        signature = signature.input(&input.name, input.location, input.kind, input.components);
    }
    // Outputs that share a location are one colour, which ends where the last of them does.
    for parts in shader.fragment_outputs().chunk_by(|a, b| a.location == b.location) {
        let (first, last) = (&parts[0], &parts[parts.len() - 1]);
        let components = last.first_component.saturating_add(last.components);
        signature = signature.output(&first.name, first.location, first.kind, components);
    }
    for constant in shader.constants() {
        signature = signature.constant(&constant.name, constant.id, constant.default);
    }
    signature.writes_point_size = shader
        .module(ShaderStage::Vertex)
        .is_some_and(|module| module.reflection().writes_point_size);
    signature.geometry_input = modes(shader, ShaderStage::Geometry).find_map(|mode| match mode {
        ExecutionMode::InputPoints => Some(Topology::Points),
        ExecutionMode::InputLines => Some(Topology::Lines),
        ExecutionMode::InputLinesAdjacency => Some(Topology::LinesAdjacency),
        ExecutionMode::Triangles => Some(Topology::Triangles),
        ExecutionMode::InputTrianglesAdjacency => Some(Topology::TrianglesAdjacency),
        _ => None,
    });

    match (tessellation_output(shader), signature.geometry_input) {
        (Some(topology), Some(expected)) if topology != expected => {
            let problem = DescError::GeometryInput { expected, topology };
            Err(PipelineError::desc(shader.name())(problem).into())
        }
        _ => Ok(signature),
    }
}

/// What the tessellator makes. Either tessellation stage may say.
fn tessellation_output(shader: &ShaderProgram) -> Option<Topology> {
    shader.module(ShaderStage::TessEvaluation)?;
    let declares = |wanted| {
        let stages = [ShaderStage::TessControl, ShaderStage::TessEvaluation];
        stages.into_iter().flat_map(|stage| modes(shader, stage)).any(|mode| mode == wanted)
    };
    Some(if declares(ExecutionMode::PointMode) {
        Topology::Points
    } else if declares(ExecutionMode::Isolines) {
        Topology::Lines
    } else {
        Topology::Triangles
    })
}

fn modes(shader: &ShaderProgram, stage: ShaderStage) -> impl Iterator<Item = ExecutionMode> {
    shader
        .module(stage)
        .into_iter()
        .flat_map(|module| module.reflection().execution_modes.iter().copied())
}

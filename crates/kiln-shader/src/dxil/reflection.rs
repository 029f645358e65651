//! DXIL in the terms that descriptions are checked in.

use kiln_desc::ShaderStage;

use super::shader::Dxil;
use super::signature::Element;
use crate::reflect::{Reflection, Requirement, StageVariable};

/// Registers are no slots, and stages match by semantic, so bindings and the inputs of later stages
/// are left out. Direct3D 12's backend checks those against [`Dxil`] itself.
pub(crate) fn reflect(dxil: &Dxil) -> Reflection {
    let mut reflection = Reflection::new(dxil.stage, dxil.entry_point.clone());
    reflection.inputs = variables(dxil.vertex_inputs());
    let location = |output: &Element| match dxil.stage {
        ShaderStage::Fragment => output.is_target().then_some(output.semantic_index),
        _ => output.location(),
    };
    reflection.outputs = variables(dxil.outputs.iter().filter_map(|it| Some((location(it)?, it))));
    // Every point is one pixel.
    reflection.writes_point_size = true;
    reflection.topology = dxil.topology;
    reflection.workgroup_size = dxil.workgroup_size;
    reflection.output_vertices = dxil.output_control_points;
    reflection.requirements = vec![Requirement::Unknown("Direct3D 12, as it is DXIL".to_owned())];
    reflection
}

fn variables<'a>(elements: impl Iterator<Item = (u32, &'a Element)>) -> Vec<StageVariable> {
    let mut variables = Vec::from_iter(elements.map(|(location, it)| {
        StageVariable::new(location, it.to_string(), it.kind, it.mask.count_ones())
    }));
    variables.sort_by_key(|variable| variable.location);
    variables
}

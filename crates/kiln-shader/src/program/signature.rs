//! Reflection, reduced to what descriptions are checked against.

use kiln_desc::{ProgramSignature, ShaderStage};

use super::linked::ShaderProgram;
use crate::module::Module;

impl ShaderProgram {
    /// What [`kiln_desc`] needs to check a description of this program and to make its key.
    pub fn signature(&self) -> ProgramSignature {
        let mut signature = ProgramSignature::new(self.stages());
        for input in self.vertex_inputs() {
            signature = signature.input(&input.name, input.location, input.kind, input.components);
        }
        // Outputs that share a location are one colour, which ends where the last of them does.
        for parts in self.fragment_outputs().chunk_by(|a, b| a.location == b.location) {
            let (first, last) = (&parts[0], &parts[parts.len() - 1]);
            let components = last.first_component.saturating_add(last.components);
            signature = signature.output(&first.name, first.location, first.kind, components);
        }
        let reflection = |stage| self.module(stage).map(Module::reflection);
        signature.constants = self.constants().to_vec();
        signature.writes_point_size =
            reflection(ShaderStage::Vertex).is_some_and(|it| it.writes_point_size);
        signature.geometry_input = reflection(ShaderStage::Geometry).and_then(|it| it.topology);
        signature
    }
}

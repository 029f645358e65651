//! Reflection, reduced to what descriptions are checked against.

use kiln_desc::{BindingCount, BindingKind, ProgramSignature, ShaderStage};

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
        for parts in self
            .fragment_outputs()
            .chunk_by(|a, b| (a.location, a.blend_source) == (b.location, b.blend_source))
        {
            let (first, last) = (&parts[0], &parts[parts.len() - 1]);
            let components = last.first_component.saturating_add(last.components);
            signature = match (first.location, first.blend_source) {
                (location, 0) => signature.output(&first.name, location, first.kind, components),
                (0, _) => signature.second_output(&first.name, components),
                _ => signature,
            };
        }
        for binding in self.bindings() {
            let BindingKind::InputAttachment { index, kind, multisampled } = binding.kind else {
                continue;
            };
            let length = if let BindingCount::Array(length) = binding.count { length } else { 1 };
            for index in index..index + length {
                signature = signature.input_attachment(binding.name(), index, kind, multisampled);
            }
        }
        let reflection = |stage| self.module(stage).map(Module::reflection);
        signature.constants = self.constants().to_vec();
        signature.writes_point_size =
            reflection(ShaderStage::Vertex).is_some_and(|it| it.writes_point_size);
        signature.geometry_input = reflection(ShaderStage::Geometry).and_then(|it| it.topology);
        signature
    }
}

//! Declaring builds of acceleration structures, and the ray queries that trace them.
//!
//! A structure is imported as the buffer that holds it. A top-level structure also stands for its
//! parts: building it reads the bottom-level structures that the frame has built, and building one
//! of those writes each top-level structure that may refer to it. So a query declares only the top.

use kiln_vulkan::{AccelerationStructure, ResourceId};

use super::draft::ImportedStructure;
use super::pass_builder::PassBuilder;
use crate::declare::{BufferId, Effect, Origin, RawId, Shape, UseKind};
use crate::objects::External;

/// Acceleration structures. They are imported by themselves.
impl PassBuilder<'_, '_> {
    /// Builds or refits a structure, or compacts another into it, in a compute pass.
    ///
    /// The pass's [`build_structures`](crate::RunningPass::build_structures) gives it transient
    /// scratch memory.
    pub fn build(mut self, structure: &AccelerationStructure) -> Self {
        let (id, buffer) = (self.import(structure), ResourceId::from(structure));
        let is_top_level = structure.is_top_level();
        let mut related = Vec::new();
        for it in &mut self.draft.structures {
            it.is_built |= it.id == id;
            let is_related = match &it.parts {
                None => is_top_level && it.is_built,
                Some(parts) => !is_top_level && (it.is_built || parts.contains(&buffer)),
            };
            related.extend(is_related.then_some(it.id));
        }
        let effect = if is_top_level { Effect::Reads } else { Effect::Writes };
        for other in related {
            self = self.add(other, UseKind::Build, effect);
        }
        let (name, size) =
            (format_args!("scratch of {}", structure.name()), structure.scratch_size());
        let scratch = self.draft.add(name, Origin::Transient, Shape::Buffer { size });
        // A running pass finds the scratch as the use after its structure's.
        self.add(id, UseKind::Build, Effect::Writes).add(scratch, UseKind::Build, Effect::Replaces)
    }

    /// Reads a buffer as the vertices, indices, boxes or instances of a build.
    pub fn build_input(self, buffer: BufferId) -> Self {
        self.add(buffer.raw, UseKind::BuildInput, Effect::Reads)
    }

    /// Measures a structure, or compacts it into another.
    pub fn build_from(mut self, structure: &AccelerationStructure) -> Self {
        let id = self.import(structure);
        self.add(id, UseKind::Build, Effect::Reads)
    }

    /// Traces a top-level structure with ray queries.
    pub fn trace(mut self, structure: &AccelerationStructure) -> Self {
        let id = self.import(structure);
        self.add(id, UseKind::Traced, Effect::Reads)
    }

    fn import(&mut self, structure: &AccelerationStructure) -> RawId {
        let (draft, buffer) = (&mut *self.draft, External::Buffer(structure.buffer().clone()));
        let resources = draft.declaration.resources.len();
        let id = draft.add_external(structure.name(), Shape::EXTERNAL_BUFFER, buffer);
        if id.resource == resources {
            let parts = structure.is_top_level().then(|| structure.parts());
            draft.structures.push(ImportedStructure { id, parts, is_built: false });
        }
        id
    }
}

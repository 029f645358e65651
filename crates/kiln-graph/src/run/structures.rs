//! Building acceleration structures in a pass.

use std::ops::DerefMut;

use kiln_vulkan::{Buffer, Commands, StructureBuild, SubresourceRange};

use super::pass::RunningPass;
use super::resources::PassResources;
use crate::declare::{Origin, UseKind};
use crate::error::PassResult;
use crate::objects::Object;

impl<C: DerefMut<Target = Commands>> RunningPass<'_, C> {
    /// As [`Commands::build_structures`]. A build that has no scratch memory gets a transient, if
    /// the pass declared it with [`build`](crate::PassBuilder::build).
    pub fn build_structures(&mut self, builds: &[StructureBuild<'_>]) -> PassResult {
        let builds = builds.iter().map(|&build| match self.resources.scratch_of(&build) {
            Some(scratch) if !build.has_scratch() => build.scratch(scratch),
            Some(_) | None => build,
        });
        self.commands.build_structures(&builds.collect::<Vec<_>>())
    }
}

impl PassResources<'_> {
    fn scratch_of(&self, build: &StructureBuild<'_>) -> Option<&Buffer> {
        let structure =
            self.context.imports.find(build.structure().into(), SubresourceRange::SINGLE)?;
        let uses = self.named().uses();
        let (_, scratch) = uses.clone().zip(uses.skip(1)).find(|(used, next)| {
            let origin = self.context.declaration.resources[next.resource].origin;
            (used.resource, next.kind, origin)
                == (structure.resource, UseKind::Build, Origin::Transient)
        })?;
        match self.objects.get(scratch.resource)? {
            Object::Buffer(buffer) => Some(buffer),
            Object::Texture(_) => None,
        }
    }
}

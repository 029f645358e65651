//! Checking stages against each other, and merging what they declare.

use std::{
    collections::{BTreeMap, BTreeSet, HashSet},
    sync::Arc,
};

use kiln_desc::{Binding, ConstantRef, DeclaredConstant, ShaderStage, ShaderStages, Topology};

use super::{
    linked::{Identity, Linked, ShaderProgram, stages},
    sources::Sources,
};
use crate::{
    error::{Error, LinkError, Result},
    hash::ContentHash,
    module::Module,
    reflect::{Requirement, StageVariable, merge_binding},
};

impl ShaderProgram {
    /// Makes a program of modules, outside any cache.
    pub fn link(name: &str, modules: Vec<Module>) -> Result<Self> {
        Self::link_as(Identity::new(name), modules, Sources::default())
            .map_err(|problem| Error::Link { program: name.to_owned(), problem })
    }

    /// Another build of this program.
    pub(super) fn relink(&self, modules: Vec<Module>, sources: Sources) -> Result<Self> {
        Self::link_as(self.identity(), modules, sources)
            .map_err(|problem| Error::Link { program: self.name().to_owned(), problem })
    }

    pub(crate) fn link_as(
        identity: Arc<Identity>,
        mut modules: Vec<Module>,
        sources: Sources,
    ) -> Result<Self, LinkError> {
        modules.sort_by_key(Module::stage);
        check_stages(&modules)?;
        check_primitives(&modules)?;
        check_payload(&modules)?;
        let mut requirements: BTreeSet<_> =
            modules.iter().flat_map(|module| module.reflection().requirements.clone()).collect();
        for [previous, next] in modules.array_windows() {
            requirements.extend(check_interface(previous, next)?);
        }
        let (bindings, constants) = (merge_bindings(&modules)?, merge_constants(&modules)?);
        Ok(Self(Arc::new(Linked {
            identity,
            hash: ContentHash::of_all(modules.iter().map(|module| *module.hash().as_bytes())),
            unused_bindings: unused_bindings(&modules, &sources, &bindings),
            unused_constants: unused_constants(&sources, &constants),
            bindings,
            constants,
            requirements: requirements.into_iter().collect(),
            modules,
            sources,
        })))
    }
}

fn check_stages(sorted: &[Module]) -> Result<(), LinkError> {
    if let Some(rivals @ [first, ..]) =
        sorted.chunk_by(|a, b| a.stage() == b.stage()).find(|rivals| rivals.len() > 1)
    {
        let names = rivals.iter().map(|module| module.entry_point().to_owned()).collect();
        return Err(LinkError::AmbiguousStage { stage: first.stage(), names });
    }
    let present = stages(sorted);
    let needed = match present {
        ShaderStages::COMPUTE => present,
        _ if present.contains(ShaderStages::COMPUTE) => return Err(LinkError::ComputeWithGraphics),
        _ if present.intersects(ShaderStages::MESH_SHADING) => {
            if present.intersects(ShaderStages::GRAPHICS - ShaderStages::FRAGMENT) {
                return Err(LinkError::MeshWithVertex);
            }
            ShaderStages::MESH
        }
        _ if present.intersects(ShaderStages::TESSELLATION) => {
            ShaderStages::VERTEX | ShaderStages::TESSELLATION
        }
        _ => ShaderStage::Vertex.into(),
    };
    (needed - present)
        .stages()
        .next()
        .map_or(Ok(()), |stage| Err(LinkError::MissingStage { stage }))
}

/// A geometry shader must take what the tessellator makes.
fn check_primitives(sorted: &[Module]) -> Result<(), LinkError> {
    let [_vertex, control, evaluation, geometry, ..] = sorted else { return Ok(()) };
    // Either tessellation stage may say, and point mode in one overrides the other.
    let made = match [control, evaluation].map(|module| module.reflection().topology) {
        said if said.contains(&Some(Topology::Points)) => Some(Topology::Points),
        [control, evaluation] => evaluation.or(control),
    };
    match (made, geometry.reflection().topology) {
        (Some(made), Some(taken)) if made != taken => {
            Err(LinkError::UnmatchedPrimitives { made, taken })
        }
        _ => Ok(()),
    }
}

/// A mesh shader may read no more than the task shader passes on.
fn check_payload(modules: &[Module]) -> Result<(), LinkError> {
    let payload = |stage| {
        let module = modules.iter().find(|module| module.stage() == stage)?;
        Some(module.reflection().task_payload)
    };
    match (payload(ShaderStage::Task), payload(ShaderStage::Mesh)) {
        (None, Some(1..)) => Err(LinkError::MissingStage { stage: ShaderStage::Task }),
        (Some(written), Some(read)) if written < read => {
            Err(LinkError::UnmatchedPayload { written, read })
        }
        _ => Ok(()),
    }
}

/// An input may be a shorter vector than its output, but only with `maintenance4`.
fn check_interface(previous: &Module, next: &Module) -> Result<Option<Requirement>, LinkError> {
    let shape = |it: &StageVariable| (it.location, it.first_component, it.kind, it.bits);
    let mut requirement = None;
    for input in &next.reflection().inputs {
        let output = previous.reflection().outputs.iter().find(|it| shape(it) == shape(input));
        if output.is_some_and(|output| output.per_primitive != input.per_primitive) {
            return Err(LinkError::UnmatchedRate { input: Box::new(input.clone()) });
        }
        match output.and_then(|output| output.components.checked_sub(input.components)) {
            Some(0) => {}
            Some(_) => requirement = Some(Requirement::Maintenance4),
            None => {
                return Err(LinkError::UnmatchedInput {
                    stage: next.stage(),
                    previous: previous.stage(),
                    input: Box::new(input.clone()),
                });
            }
        }
    }
    Ok(requirement)
}

fn merge_bindings(modules: &[Module]) -> Result<Vec<Binding>, LinkError> {
    let mut merged = BTreeMap::<_, Binding>::new();
    for reflection in modules.iter().map(Module::reflection) {
        if let Some(unsupported) = reflection.unsupported_bindings.first() {
            return Err(LinkError::UnsupportedBinding(unsupported.clone()));
        }
        for new in &reflection.bindings {
            let old = merged.entry((new.group, new.binding)).or_insert_with(|| new.clone());
            *old = merge_binding(old, new).ok_or_else(|| LinkError::BindingConflict {
                first: Box::new(old.clone()),
                second: Box::new(new.clone()),
            })?;
        }
    }
    Ok(merged.into_values().collect())
}

fn merge_constants(modules: &[Module]) -> Result<Vec<DeclaredConstant>, LinkError> {
    let all = modules.iter().flat_map(|module| &module.reflection().constants).cloned();
    let constants = Vec::from_iter(all.collect::<BTreeSet<_>>());
    let conflict = constants
        .array_windows()
        .find(|[a, b]| a.id == b.id && a.default.kind() != b.default.kind());
    match conflict {
        Some([constant, _]) => Err(LinkError::ConstantConflict { id: constant.id }),
        None => Ok(constants),
    }
}

fn unused_bindings(modules: &[Module], sources: &Sources, used: &[Binding]) -> Vec<String> {
    let declared = modules.iter().flat_map(|module| &module.reflection().unused_bindings);
    let declared = BTreeSet::from_iter(declared.chain(&sources.bindings));
    let used = used.iter().flat_map(|binding| &binding.names).collect();
    declared.difference(&used).map(|&name| name.clone()).collect()
}

fn unused_constants(sources: &Sources, used: &[DeclaredConstant]) -> Vec<ConstantRef> {
    let used = used.iter().flat_map(|it| [it.id.into(), it.name.as_str().into()]);
    let mut seen: HashSet<ConstantRef> = used.collect();
    sources.constants.iter().filter(|&it| seen.insert(it.clone())).cloned().collect()
}

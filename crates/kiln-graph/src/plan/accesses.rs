//! How the GPU accesses each subresource, for a set of uses with no barrier between them.

use kiln_vulkan::desc::ShaderStages;
use kiln_vulkan::{Access, SubresourceRange};

use super::subresource_map::SubresourceMap;
use crate::declare::{Aspects, Declaration, DeclaredUse, Effect, PassKind, UseKind};

/// All the uses of one subresource, as one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Combined {
    pub access: Access,
    /// The same in [any stage](access_in_any_stage).
    pub in_any_stage: Access,
    /// The aspects whose old contents are thrown away.
    pub replaced: Aspects,
    pub is_read: bool,
}

/// Two uses need a texture in different layouts.
#[derive(Debug)]
pub(super) struct LayoutConflict;

pub(super) struct AccessSet<'a> {
    declaration: &'a Declaration,
    combined: SubresourceMap<Option<Combined>>,
    /// The resources in the set, with repeats.
    resources: Vec<usize>,
}

impl<'a> AccessSet<'a> {
    pub(super) fn new(declaration: &'a Declaration) -> Self {
        let combined = SubresourceMap::new(declaration, |_| None);
        Self { declaration, combined, resources: Vec::new() }
    }

    pub(super) fn add(
        &mut self,
        pass: usize,
        used: &DeclaredUse,
        effect: Effect,
    ) -> Result<(), LayoutConflict> {
        let new = Combined {
            access: likely_access(self.declaration, pass, used),
            in_any_stage: access_in_any_stage(self.declaration, pass, used),
            replaced: match used.replaces(effect) {
                true => self.declaration.aspects_of(used),
                false => Aspects::empty(),
            },
            is_read: effect.reads(),
        };
        let mut result = Ok(());
        self.resources.push(used.resource);
        self.combined.update(used.resource, used.range, |old| {
            let merged = old.map_or(Some(new), |old| old.merge(new));
            if merged.is_none() {
                result = Err(LayoutConflict);
            }
            merged.or(old)
        });
        result
    }

    /// Extends a use that is in the set to its [possible access](possible_access).
    pub(super) fn widen(&mut self, pass: usize, used: &DeclaredUse) {
        let likely = likely_access(self.declaration, pass, used);
        let possible = possible_access(self.declaration, used, likely);
        self.combined.update(used.resource, used.range, |old| {
            old.map(|old| Combined {
                access: old.access.merge(possible).unwrap_or(old.access),
                in_any_stage: old.in_any_stage.merge(possible).unwrap_or(old.in_any_stage),
                ..old
            })
        });
    }

    /// Whether a use by `pass` can follow those in the set without a barrier.
    pub(super) fn admits(&self, pass: usize, used: &DeclaredUse) -> bool {
        let access = likely_access(self.declaration, pass, used);
        self.combined.pieces(used.resource, used.range).filter_map(|(_, old)| old).all(|old| {
            // Writing stencil does not disturb a shader that samples depth.
            let samples_depth = used.kind == UseKind::Sampled && !used.view.is_stencil;
            let is_written = old.access.writes() && !samples_depth;
            !is_written && !access.writes() && old.access.merge(access).is_some()
        })
    }

    /// Empties the set, in order of resource, mip and layer.
    pub(super) fn drain(&mut self, mut visit: impl FnMut(usize, SubresourceRange, Combined)) {
        self.resources.sort_unstable();
        self.resources.dedup();
        for resource in self.resources.drain(..) {
            self.combined.take(resource, None, |range, combined| {
                if let Some(combined) = combined {
                    visit(resource, range, combined);
                }
            });
        }
    }
}

impl Combined {
    fn merge(self, other: Self) -> Option<Self> {
        Some(Self {
            access: self.access.merge(other.access)?,
            in_any_stage: self.in_any_stage.merge(other.in_any_stage)?,
            replaced: self.replaced | other.replaced,
            is_read: self.is_read || other.is_read,
        })
    }
}

/// The access that a use declares, in the stages that it names or else in the usual ones.
pub(super) fn likely_access(declaration: &Declaration, pass: usize, used: &DeclaredUse) -> Access {
    let is_texture = declaration.resources[used.resource].texture().is_some();
    let stages = match declaration.passes[pass].kind {
        _ if !used.stages.is_empty() => used.stages,
        PassKind::Draw if is_texture => ShaderStages::FRAGMENT,
        PassKind::Draw => ShaderStages::VERTEX | ShaderStages::FRAGMENT,
        PassKind::Dispatch | PassKind::Copy => ShaderStages::COMPUTE,
        PassKind::Raw => ShaderStages::all(),
    };
    let writes =
        |kind| declaration.uses_of(pass).any(|(_, it)| it.kind == kind && it.effect.writes());
    let mut access = match used.kind {
        UseKind::Color(_) | UseKind::Resolve(_) => Access::COLOR_ATTACHMENT,
        // Depth and stencil are one image in one layout, so each depends on the other.
        UseKind::Depth | UseKind::Stencil if writes(UseKind::Depth) => Access::DEPTH_ATTACHMENT,
        UseKind::Depth | UseKind::Stencil if writes(UseKind::Stencil) => Access::STENCIL_ATTACHMENT,
        UseKind::Depth | UseKind::Stencil => Access::DEPTH_READ_ONLY,
        UseKind::DepthResolve => Access::DEPTH_RESOLVE,
        UseKind::Sampled | UseKind::Texels => Access::sampled(stages),
        UseKind::Storage if used.effect.writes() => Access::storage_write(stages),
        UseKind::Storage => Access::storage_read(stages),
        UseKind::Uniform => Access::uniform(stages),
        UseKind::Vertices => Access::VERTEX,
        UseKind::Indices => Access::INDEX,
        UseKind::Indirect => Access::INDIRECT,
        UseKind::Condition => Access::CONDITION,
        UseKind::BuildInput => Access::BUILD_INPUT,
        UseKind::Build if used.effect.writes() => Access::BUILD_TARGET,
        UseKind::Build => Access::BUILD_SOURCE,
        UseKind::Traced => Access::ray_query(stages),
        UseKind::Copy if used.effect.writes() => Access::COPY_TARGET,
        UseKind::Copy => Access::COPY_SOURCE,
    };
    let is_depth = matches!(used.kind, UseKind::Depth | UseKind::Stencil);
    if is_depth && declaration.passes[pass].resolve_modes[0].is_some() {
        access = access.resolved();
    }
    if used.is_input {
        access = access.read_locally();
    }
    if is_texture { access } else { access.of_buffer() }
}

/// The access that a use declares, in the stages that it names or else in all that its pass has.
///
/// The recorder cannot see a use through a table, and so could not mend a barrier that is too narrow.
pub(crate) fn access_in_any_stage(
    declaration: &Declaration,
    pass: usize,
    used: &DeclaredUse,
) -> Access {
    match declaration.passes[pass].kind == PassKind::Draw && used.stages.is_empty() {
        true => {
            likely_access(declaration, pass, &DeclaredUse { stages: ShaderStages::DRAW, ..*used })
        }
        false => likely_access(declaration, pass, used),
    }
}

/// Every way in which a draw may read what `used` declares, unless it names its stages.
///
/// A draw that goes beyond the likely access gets a barrier from the recorder. Before the first
/// draw that is harmless, but later it interrupts rendering. So a scope that cannot be resumed is
/// prepared for this instead, and then it does not matter which draw comes first.
fn possible_access(declaration: &Declaration, used: &DeclaredUse, likely: Access) -> Access {
    const ANYWHERE: ShaderStages = ShaderStages::DRAW;
    if used.effect.writes() || !used.stages.is_empty() {
        likely
    } else if used.kind == UseKind::Traced {
        Access::ray_query(ANYWHERE).of_buffer()
    } else if declaration.resources[used.resource].texture().is_none() {
        let in_shaders =
            [Access::uniform, Access::storage_read, Access::sampled].map(|it| it(ANYWHERE));
        let fixed = [Access::VERTEX, Access::INDEX, Access::INDIRECT];
        in_shaders.into_iter().chain(fixed).fold(likely, Access::union)
    } else if used.kind == UseKind::Storage {
        Access::storage_read(ANYWHERE)
    } else {
        likely.merge(Access::sampled(ANYWHERE)).unwrap_or(likely)
    }
}

//! Finds the mistakes that show in one resource or one pass alone.

use kiln_vulkan::desc::{MAX_COLOR_ATTACHMENTS, Samples, ShaderStages};

use super::claims::Claims;
use crate::declare::{Declaration, Names, Part, PassKind, Role, Shape, TextureShape, Use};
use crate::{Error, Result};

/// Far above any device's limits; they only keep a wild description from sizing a table.
const MOST_MIPS: u32 = 32;
const MOST_LAYERS: u32 = 1 << 16;

pub(super) fn resources(graph: &Declaration, names: &Names) -> Result<()> {
    let is_wild = |texture: &TextureShape| texture.mips > MOST_MIPS || texture.layers > MOST_LAYERS;
    match graph.resources.iter().position(|resource| resource.texture().is_some_and(is_wild)) {
        Some(index) => Err(Error::InvalidResource {
            resource: format!("`{}`", &names.resources[index]),
            problem: "has more mips or layers than any device allows; ask for fewer",
        }),
        None => Ok(()),
    }
}

/// A pass, with what it takes to name it and its resources in an error.
#[derive(Clone, Copy)]
pub(crate) struct Site<'a> {
    pub graph: &'a Declaration,
    pub names: &'a Names,
    pub pass: usize,
}

impl Site<'_> {
    pub(crate) fn pass(self) -> String {
        self.names.passes[self.pass].to_owned()
    }

    pub(crate) fn resource(self, resource: usize, part: Part) -> String {
        let whole = self.graph.resources[resource].whole();
        format!("`{}`{}", &self.names.resources[resource], part.within(whole))
    }

    fn subject(self, used: &Use) -> String {
        self.resource(used.resource, used.part)
    }

    pub(super) fn check(self, claims: &mut Claims<'_>) -> Result<()> {
        for (_, used) in self.graph.uses_of(self.pass) {
            if let Some(problem) = self.problem_with(used) {
                let (resource, usage) = (self.subject(used), used.method());
                return Err(Error::InvalidUse { pass: self.pass(), resource, usage, problem });
            }
        }
        if self.graph.passes[self.pass].kind == PassKind::Draw {
            self.check_targets()?;
        }
        for (index, used) in self.graph.uses_of(self.pass) {
            let added = claims.add(self.pass, index, used.effect);
            added.map_err(|earlier| self.conflict(&self.graph.uses[earlier], used))?;
        }
        claims.clear();
        Ok(())
    }

    fn problem_with(self, used: &Use) -> Option<&'static str> {
        let kind = self.graph.passes[self.pass].kind;
        let (suits_kind, stages) = match kind {
            PassKind::Draw => (used.role != Role::Copy, ShaderStages::GRAPHICS),
            PassKind::Dispatch => (
                used.role.is_in_shaders() || matches!(used.role, Role::Indirect | Role::Copy),
                ShaderStages::COMPUTE,
            ),
            PassKind::Copy => (used.role == Role::Copy, ShaderStages::empty()),
        };
        if !suits_kind {
            return Some("this kind of pass has no such use; move it to a pass of its own");
        }
        if used.role.is_in_shaders() && (used.stages.is_empty() || !stages.contains(used.stages)) {
            return Some("this kind of pass does not run those stages; change `in_stages`");
        }
        match &self.graph.resources[used.resource].shape {
            Shape::Texture(texture) => self.problem_with_texture(used, texture),
            Shape::Buffer { .. } => None,
        }
    }

    fn problem_with_texture(self, used: &Use, texture: &TextureShape) -> Option<&'static str> {
        if used.part.is_empty() {
            return Some("it has no such mips or layers; they count from 0, within the id");
        }
        if used.role.is_target() && used.part.mips().len() > 1 {
            return Some("a pass draws to one mip; choose it with `mip`");
        }
        match used.role {
            Role::Color(slot) if usize::from(slot) >= MAX_COLOR_ATTACHMENTS => {
                Some("a pass has at most 8 colour attachments; split it")
            }
            Role::Color(_) if !texture.format.is_color() => {
                Some("its format is not a colour format; attach depth with `depth`")
            }
            Role::Depth if !texture.format.has_depth() => {
                Some("its format has no depth; use `Gpu::depth_format`")
            }
            Role::Stencil if !texture.format.has_stencil() => {
                Some("its format has no stencil; use one that has")
            }
            Role::Depth | Role::Stencil => {
                let same_role = self.graph.uses_of(self.pass).filter(|(_, u)| u.role == used.role);
                let is_elsewhere = |(_, other): (usize, &Use)| {
                    matches!(other.role, Role::Depth | Role::Stencil)
                        && (other.resource, other.part) != (used.resource, used.part)
                };
                (same_role.count() > 1 || self.graph.uses_of(self.pass).any(is_elsewhere))
                    .then_some("a pass has one depth and one stencil, and both in one texture")
            }
            Role::Resolve(slot) => {
                let mut attachments = self.graph.attachments_of(self.pass);
                let (_, source) = attachments.find(|(_, u)| u.role == Role::Color(slot))?;
                let source = self.graph.resources[source.resource].texture()?;
                let is_resolvable = source.samples != Samples::X1
                    && texture.samples == Samples::X1
                    && source.format == texture.format;
                (!is_resolvable)
                    .then_some("a resolve goes from several samples to one, in the same format")
            }
            _ => None,
        }
    }

    fn check_targets(self) -> Result<()> {
        let mut targets = self.graph.uses_of(self.pass).filter_map(|(_, used)| {
            let texture = self.graph.resources[used.resource].texture()?;
            used.role.is_target().then_some((used, texture))
        });
        let Some((first, first_texture)) = targets.next() else {
            let problem = "draws to nothing; give it a `color` or `depth` attachment";
            return Err(Error::InvalidPass { pass: self.pass(), problem });
        };
        for (other, texture) in targets {
            let resources = || [self.subject(first), self.subject(other)];
            let sizes = [first_texture.extent_of(first.part), texture.extent_of(other.part)];
            if sizes[0] != sizes[1] {
                return Err(Error::SizeMismatch {
                    pass: self.pass(),
                    resources: resources(),
                    sizes,
                });
            }
            let samples = [first_texture.samples, texture.samples];
            if other.role.is_attachment() && samples[0] != samples[1] {
                let (pass, resources) = (self.pass(), resources());
                return Err(Error::SamplesMismatch { pass, resources, samples });
            }
        }
        Ok(())
    }

    fn conflict(self, earlier: &Use, later: &Use) -> Error {
        let pass = self.pass();
        for (sampled, target) in [(earlier, later), (later, earlier)] {
            if sampled.role == Role::Sampled && target.role.is_target() {
                return Error::SampledAttachment { pass, resource: self.subject(target) };
            }
        }
        let usages = [earlier.method(), later.method()];
        Error::Conflict { pass, resource: self.subject(later), usages }
    }
}

//! Finds the mistakes that show in one resource or one pass alone.

use kiln_vulkan::desc::{MAX_COLOR_ATTACHMENTS, ShaderStages, TextureDimension};
use kiln_vulkan::{AttachmentInfo, AttachmentMismatch, AttachmentSlot, check_attachments};
use smallvec::SmallVec;

use super::accesses::{AccessSet, likely_access};
use super::target::view_mask;
use crate::declare::{Declaration, DeclaredUse, Effect, NamedPass, Names, PassKind, UseKind};
use crate::error::{Error, Result};

/// Far above any device's limits; they only keep a wild description from setting the planner's work.
const MOST_MIPS: u32 = 32;
const MOST_LAYERS: u32 = 1 << 16;

pub(super) fn resources(declaration: &Declaration, names: &Names) -> Result<()> {
    let mut wholes = declaration.resources.iter().map(|resource| resource.whole());
    match wholes.position(|it| it.mips().end > MOST_MIPS || it.layers().end > MOST_LAYERS) {
        Some(index) => Err(Error::InvalidResource {
            resource: format!("`{}`", &names.resources[index]),
            problem: "has more mips or layers than any device allows; ask for fewer",
        }),
        None => Ok(()),
    }
}

/// Checks a pass, and leaves its uses in `accesses`, which starts empty.
pub(super) fn pass(pass: NamedPass<'_>, accesses: &mut AccessSet<'_>) -> Result<()> {
    let kind = pass.declaration.passes[pass.index].kind;
    let mut targets = SmallVec::<[&DeclaredUse; 8]>::new();
    for used in pass.uses() {
        let problem = problem_with_kind(kind, used)
            .or_else(|| problem_with_texture(pass.declaration, used, &targets));
        if let Some(problem) = problem {
            return Err(invalid_use(pass, used, problem));
        }
        if used.kind.is_target() {
            targets.push(used);
        }
    }
    if kind == PassKind::Draw {
        check_target(pass, &targets)?;
    }
    let samples_stencil = |it: &&DeclaredUse| it.kind == UseKind::Sampled && it.view.is_stencil;
    for sampled in pass.uses().filter(samples_stencil) {
        let overlaps =
            |it: &DeclaredUse| it.resource == sampled.resource && it.range.overlaps(sampled.range);
        if let Some(target) = targets.iter().find(|it| it.effect.writes() && overlaps(it)) {
            return Err(conflict(pass, sampled, target));
        }
    }
    for used in pass.uses() {
        accesses.add(pass.index, used, used.effect).map_err(|_| layout_conflict(pass, used))?;
    }
    Ok(())
}

fn problem_with_kind(kind: PassKind, used: &DeclaredUse) -> Option<&'static str> {
    let is_of_builds = matches!(used.kind, UseKind::Build | UseKind::BuildInput);
    let (suits_kind, stages) = match kind {
        PassKind::Draw => (used.kind != UseKind::Copy && !is_of_builds, ShaderStages::DRAW),
        PassKind::Dispatch => (
            used.kind.is_in_shaders()
                || is_of_builds
                || matches!(used.kind, UseKind::Indirect | UseKind::Copy),
            ShaderStages::COMPUTE,
        ),
        PassKind::Copy => (used.kind == UseKind::Copy, ShaderStages::empty()),
        PassKind::Raw => (true, ShaderStages::all()),
    };
    let needs_a_scope =
        matches!(used.effect, Effect::Clears | Effect::ModifiesOrClears) || used.kind.is_resolve();
    if !suits_kind {
        Some("this kind of pass has no such use; move it to a pass of its own")
    } else if !stages.contains(used.stages) {
        Some("this kind of pass does not run those stages; change `in_stages`")
    } else if kind == PassKind::Raw && needs_a_scope {
        Some("a raw pass clears and resolves for itself; attach with `Load::Keep` or `Discard`")
    } else {
        None
    }
}

/// `targets` are the attachments and resolve targets that the pass declared before `used`.
fn problem_with_texture(
    declaration: &Declaration,
    used: &DeclaredUse,
    targets: &[&DeclaredUse],
) -> Option<&'static str> {
    let texture = declaration.resources[used.resource].texture()?;
    let (format, slices) = (used.view.format.unwrap_or(texture.format), used.view.slices());
    let is_repeated = || targets.iter().any(|earlier| earlier.kind == used.kind);
    Some(match used.kind {
        _ if used.range.is_empty() => {
            "it has no such mips or layers; they count from 0, within the id"
        }
        _ if slices.is_some() && texture.dimension != TextureDimension::D3 => {
            "it is not a 3D texture, so it has no slices; choose its `layers`"
        }
        _ if slices.as_ref().is_some_and(|slices| slices.is_empty()) => {
            "it has no such slices; they count from 0, within the id"
        }
        _ if slices.is_some() && !used.kind.is_target() => {
            "slices can only be drawn to; declare the whole mip"
        }
        _ if slices.is_some() && used.effect == Effect::ModifiesOrClears => {
            "the graph cannot tell whether a slice was written; use `color`, and say how to load it"
        }
        _ if used.view.is_stencil && !format.has_stencil() => {
            "its format has no stencil; use one that has"
        }
        _ if used.view.is_stencil && !matches!(used.kind, UseKind::Sampled | UseKind::Copy) => {
            "stencil alone can only be sampled or copied; attach the whole texture"
        }
        UseKind::Color(slot) if usize::from(slot) >= MAX_COLOR_ATTACHMENTS => {
            "a pass has at most 8 colour attachments; split it"
        }
        UseKind::Color(_) if !format.is_color() => {
            "its format is not a colour format; attach depth with `depth`"
        }
        UseKind::Depth if !format.has_depth() => "its format has no depth; use `Gpu::depth_format`",
        UseKind::Depth if is_repeated() => {
            "a pass has one depth and one stencil, and both in one texture"
        }
        UseKind::Resolve(_) | UseKind::DepthResolve if is_repeated() => {
            "an attachment is resolved to one texture; copy from that to the other"
        }
        _ => return None,
    })
}

/// Puts the recorder's own rules to textures that do not exist yet.
fn check_target(pass: NamedPass<'_>, targets: &[&DeclaredUse]) -> Result<()> {
    let stencil = targets.iter().copied().find(|used| used.kind == UseKind::Stencil);
    let mut uses = SmallVec::<[&DeclaredUse; 8]>::new();
    let mut infos = SmallVec::<[AttachmentInfo; 8]>::new();
    let (mut last_color, mut depth) = (0, 0);
    if pass.declaration.passes[pass.index].area.is_some() {
        let problem = "the pass says `without_attachments`; leave out one or the other";
        return targets.first().map_or(Ok(()), |used| Err(invalid_use(pass, used, problem)));
    }
    for &used in targets.iter().filter(|used| used.kind != UseKind::Stencil) {
        let Some(texture) = pass.declaration.resources[used.resource].texture() else { continue };
        let slot = if used.kind == UseKind::Depth {
            depth = infos.len();
            AttachmentSlot::Depth { loads_stencil: stencil.is_some() }
        } else if used.kind == UseKind::DepthResolve {
            AttachmentSlot::Resolve(depth)
        } else if used.kind.is_attachment() {
            last_color = infos.len();
            AttachmentSlot::Color
        } else {
            AttachmentSlot::Resolve(last_color)
        };
        let [width, height, _] = texture.mip_extent(used.range.mips().start);
        uses.push(used);
        infos.push(AttachmentInfo {
            slot,
            image: used.resource,
            range: pass.declaration.attached_range(used),
            format: used.view.format.unwrap_or(texture.format),
            size: [width, height],
            samples: texture.samples,
        });
    }
    let Err(mismatch) = check_attachments(&infos, view_mask(pass.declaration, pass.index)) else {
        return Ok(());
    };
    let describe = |pair: [usize; 2]| pair.map(|index| pass.describe_use(uses[index]));
    let invalid = |index: usize, problem| invalid_use(pass, uses[index], problem);
    Err(match mismatch {
        AttachmentMismatch::Empty => Error::InvalidPass {
            pass: pass.name(),
            problem: "draws to nothing; give it a `color` or `depth` attachment, or say \
                      `without_attachments`",
        },
        AttachmentMismatch::SeveralMips(index) => {
            invalid(index, "a pass draws to one mip; choose it with `mip`")
        }
        AttachmentMismatch::NoStencil(index) => {
            let problem = "its format has no stencil; use one that has";
            invalid_use(pass, stencil.unwrap_or(uses[index]), problem)
        }
        AttachmentMismatch::Resolve(index) => {
            let source = match infos[index].slot {
                AttachmentSlot::Resolve(source) => infos[source],
                _ => infos[index],
            };
            invalid(
                index,
                if source.samples.count() == 1 {
                    "its attachment has one sample, and a resolve goes from several samples to one"
                } else if infos[index].samples.count() > 1 {
                    "it is multisampled itself, and a resolve goes from several samples to one"
                } else {
                    "its format is not its attachment's, and a resolve does not convert"
                },
            )
        }
        AttachmentMismatch::Size(pair) => Error::SizeMismatch {
            pass: pass.name(),
            resources: describe(pair),
            sizes: pair.map(|index| infos[index].size),
        },
        AttachmentMismatch::Samples(pair) => Error::SamplesMismatch {
            pass: pass.name(),
            resources: describe(pair),
            samples: pair.map(|index| infos[index].samples),
        },
        AttachmentMismatch::Layers([_, index]) => {
            invalid(index, "the first attachment has another number of layers; use `layers`")
        }
        AttachmentMismatch::Overlap([earlier, later]) => conflict(pass, uses[earlier], uses[later]),
        AttachmentMismatch::ViewMask => invalid(0, "it has fewer layers than the pass has views"),
    })
}

#[cold]
fn invalid_use(pass: NamedPass<'_>, used: &DeclaredUse, problem: &'static str) -> Error {
    let (resource, usage) = (pass.describe_use(used), used.method());
    Error::InvalidUse { pass: pass.name(), resource, usage, problem }
}

/// Finds the use that `later` cannot go with.
#[cold]
fn layout_conflict(pass: NamedPass<'_>, later: &DeclaredUse) -> Error {
    let access = |used| likely_access(pass.declaration, pass.index, used);
    let wanted = access(later);
    let earlier = pass.uses().find(|used| {
        used.resource == later.resource
            && used.range.overlaps(later.range)
            && access(used).merge(wanted).is_none()
    });
    conflict(pass, earlier.unwrap_or(later), later)
}

fn conflict(pass: NamedPass<'_>, earlier: &DeclaredUse, later: &DeclaredUse) -> Error {
    for (sampled, target) in [(earlier, later), (later, earlier)] {
        if sampled.kind == UseKind::Sampled && target.kind.is_target() {
            let resource = pass.describe_use(target);
            return Error::SampledAttachment { pass: pass.name(), resource };
        }
    }
    let usages = [earlier.method(), later.method()];
    Error::Conflict { pass: pass.name(), resource: pass.describe_use(later), usages }
}

//! What each texture must be made for.
//!
//! Usage that a texture does not need can cost it its compression, or keep it out of tile memory.
//! That matters most for depth and multisampled attachments that never leave their rendering scope,
//! and nothing can be done to those but draw. So they get no other usage.
//!
//! Any other texture has contents between commands, and a pass may copy or sample what it declared
//! in any way. It gets the usage for that, unless usage is strict. Then it gets what its uses
//! declare, and what else the kinds of pass that declare it commonly do: a dispatch may clear an
//! image before it adds to it, and a pass that may suspend may copy an attachment.

use kiln_vulkan::{ImplicitUsage, QueueKind, TextureUsage};

use super::steps::Schedule;
use crate::declare::{Declaration, DeclaredPass, DeclaredUse, PassKind, Resource, UseKind};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Usage {
    pub explicit: TextureUsage,
    /// Only transients go without any of this.
    pub implicit: ImplicitUsage,
    pub is_written: bool,
}

/// The usage of each resource, for its description and the passes that run.
pub(super) fn usages(
    declaration: &Declaration,
    schedule: &Schedule,
    is_strict: bool,
) -> Vec<Usage> {
    let mut all: Vec<_> = declaration.resources.iter().map(described).collect();
    for &index in &schedule.passes {
        let (pass, uses) = (&declaration.passes[index], declaration.uses_of(index));
        // A kept pass is how a frame reads back.
        let may_copy = pass.is_kept || uses.clone().any(|(_, used)| used.kind == UseKind::Copy);
        for (_, used) in uses {
            let usage = &mut all[used.resource];
            usage.explicit |= explicit_usage(used);
            usage.implicit |= implicit_usage(pass, used);
            if may_copy {
                usage.implicit |= ImplicitUsage::COPY_SOURCE;
            }
            let outlives_a_scope =
                schedule.lifetimes[used.resource].is_some_and(|it| it.first < it.last);
            if !is_strict && (outlives_a_scope || !used.kind.is_attachment()) {
                usage.implicit = ImplicitUsage::all();
            }
            if pass.queue == QueueKind::Compute {
                usage.explicit |= TextureUsage::ASYNC_COMPUTE;
            }
            usage.is_written |= used.effect.writes();
        }
    }
    all
}

/// A description that names a usage asks for an ordinary texture.
fn described(resource: &Resource) -> Usage {
    let (explicit, implicit) = match resource.texture().filter(|desc| !desc.usage.is_empty()) {
        Some(desc) => (desc.usage, desc.implicit_usage),
        None => (TextureUsage::empty(), ImplicitUsage::empty()),
    };
    Usage { explicit, implicit, is_written: false }
}

fn explicit_usage(used: &DeclaredUse) -> TextureUsage {
    if used.is_input {
        TextureUsage::ATTACHMENT | TextureUsage::INPUT_ATTACHMENT
    } else if used.kind.is_target() {
        TextureUsage::ATTACHMENT
    } else if used.kind == UseKind::Storage {
        TextureUsage::STORAGE
    } else if used.effect.writes() {
        TextureUsage::COPY_TARGET
    } else {
        TextureUsage::empty()
    }
}

fn implicit_usage(pass: &DeclaredPass, used: &DeclaredUse) -> ImplicitUsage {
    let (sampled, source) = (ImplicitUsage::SAMPLED, ImplicitUsage::COPY_SOURCE);
    match (pass.kind, used.effect.writes()) {
        (PassKind::Draw, true) if pass.may_suspend => ImplicitUsage::all(),
        (PassKind::Draw, false) if pass.may_suspend => sampled | source,
        (PassKind::Draw, true) => ImplicitUsage::empty(),
        (PassKind::Draw | PassKind::Dispatch, false) => sampled,
        (PassKind::Copy, true) => source | ImplicitUsage::COPY_TARGET,
        (PassKind::Copy, false) => source,
        (PassKind::Dispatch, true) | (PassKind::Raw, _) => ImplicitUsage::all(),
    }
}

//! What each texture must be made for.
//!
//! Usage that a texture does not need can cost it its compression. But a pass declares only one
//! layout for each subresource, and the recorder lets it pass through others: it may clear an
//! image before a dispatch adds to it, or copy an attachment between two draws. So a texture gets
//! what its uses declare, and whatever else the passes that declare it are able to do to it.

use kiln_vulkan::{ImplicitUsage, TextureUsage};

use crate::declare::{Declaration, DeclaredPass, DeclaredUse, Origin, PassKind, Resource, UseKind};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Usage {
    pub explicit: TextureUsage,
    /// Only transients go without any of this.
    pub implicit: ImplicitUsage,
    pub is_written: bool,
    /// Whether it is a transient that no read can move to another layout than the last read's.
    pub has_one_read_layout: bool,
}

/// The usage of each resource, for its description and the passes that run.
pub(super) fn usages(declaration: &Declaration, passes: &[usize]) -> Vec<Usage> {
    let mut all: Vec<_> = declaration.resources.iter().map(described).collect();
    for &index in passes {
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
            usage.is_written |= used.effect.writes();
        }
    }
    for (usage, resource) in all.iter_mut().zip(&declaration.resources) {
        let is_only_sampled =
            usage.implicit == ImplicitUsage::SAMPLED && usage.explicit == TextureUsage::ATTACHMENT;
        usage.has_one_read_layout = resource.origin == Origin::Transient
            && (is_only_sampled || resource.texture().is_none());
    }
    all
}

/// A description that names a usage asks for an ordinary texture.
fn described(resource: &Resource) -> Usage {
    let (explicit, implicit) = match resource.texture().filter(|desc| !desc.usage.is_empty()) {
        Some(desc) => (desc.usage, desc.implicit_usage),
        None => (TextureUsage::empty(), ImplicitUsage::empty()),
    };
    Usage { explicit, implicit, is_written: false, has_one_read_layout: false }
}

fn explicit_usage(used: &DeclaredUse) -> TextureUsage {
    if used.kind.is_target() {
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

//! One descriptor for several declarations at the same binding, in one stage or across stages.

use std::mem::discriminant;

use kiln_desc::{
    Binding, BindingCount,
    BindingKind::{
        self, CombinedTexture, Sampler, StorageBuffer, StorageImage, StorageTexelBuffer, Texture,
    },
    SampleKind,
};

/// Real shaders view an array in a dozen ways at most. This only bounds the work.
pub(super) const MAX_OTHER_KINDS: usize = 1024;

/// The one descriptor that serves both declarations, if there is one.
pub(crate) fn merge(a: &Binding, b: &Binding) -> Option<Binding> {
    let is_texture = |kind| matches!(kind, Texture { .. } | CombinedTexture { .. });
    let is_sampler = |kind| matches!(kind, Sampler { .. });
    if is_sampler(a.kind) && is_texture(b.kind) {
        // The texture's name comes first.
        return merge(b, a);
    }
    let adds_sampler = is_texture(a.kind) && is_sampler(b.kind);
    let mut merged = a.clone();
    merged.count = match (a.count, b.count) {
        (BindingCount::One, BindingCount::One) => BindingCount::One,
        // HLSL often gives an array of textures one sampler, which is that of its first element.
        (count, BindingCount::One) if adds_sampler => count,
        (BindingCount::One, _) | (_, BindingCount::One) => return None,
        (BindingCount::Array(x), BindingCount::Array(y)) => BindingCount::Array(x.max(y)),
        // glslang gives `[]` a length if every index is a constant.
        (BindingCount::Unsized, _) | (_, BindingCount::Unsized) => BindingCount::Unsized,
    };

    let has_sampler =
        [a, b].iter().any(|it| matches!(it.kind, CombinedTexture { .. } | Sampler { .. }));
    let writable = is_writable(a.kind) || is_writable(b.kind);
    let shared = |kind| match kind {
        Texture { .. } if has_sampler => combined(kind),
        StorageBuffer { .. } => StorageBuffer { writable },
        StorageImage { dimension, format, .. } => StorageImage { dimension, format, writable },
        StorageTexelBuffer { format, .. } => StorageTexelBuffer { format, writable },
        other => other,
    };
    merged.kind = shared(a.kind);
    merged.other_kinds.iter_mut().for_each(|(_, kind)| *kind = shared(*kind));
    if !adds_sampler {
        let others = b.other_kinds.iter().map(|&(element, kind)| (element, shared(kind)));
        add_kinds(&mut merged, shared(b.kind), others)?;
    }

    merged.formatless = a.formatless.or(b.formatless);
    if let (Some(image), Some(other)) = (&mut merged.formatless, b.formatless) {
        image.is_read |= other.is_read;
        image.is_written |= other.is_written;
        (image.kind == other.kind).then_some(())?;
    }
    merged.stages |= b.stages;
    merged.min_size = a.min_size.max(b.min_size);
    merged.names.extend(b.names.iter().filter(|name| !a.names.contains(name)).cloned());
    Some(merged)
}

/// A single resource must serve every use. An array may hold some of each kind.
fn add_kinds(
    merged: &mut Binding,
    kind: BindingKind,
    others: impl Iterator<Item = (Option<u32>, BindingKind)>,
) -> Option<()> {
    if merged.count == BindingCount::One || matches!(kind, BindingKind::InputAttachment { .. }) {
        if merged.kind != kind {
            merged.kind = Some(compared(kind)).filter(|&kind| kind == compared(merged.kind))?;
        }
        return Some(());
    }
    (discriminant(&merged.kind) == discriminant(&kind)).then_some(())?;
    for other in others.chain([(None, kind)]) {
        if other != (None, merged.kind) && !merged.other_kinds.contains(&other) {
            merged.other_kinds.push(other);
        }
    }
    (merged.other_kinds.len() <= MAX_OTHER_KINDS).then_some(())
}

pub(super) fn is_writable(kind: BindingKind) -> bool {
    matches!(
        kind,
        StorageBuffer { writable: true }
            | StorageImage { writable: true, .. }
            | StorageTexelBuffer { writable: true, .. }
    )
}

/// A texture together with its sampler.
pub(super) fn combined(kind: BindingKind) -> BindingKind {
    match kind {
        Texture { dimension, sample, multisampled } => {
            CombinedTexture { dimension, sample, multisampled }
        }
        other => other,
    }
}

/// What a texture or sampler must be to serve a depth comparison.
pub(super) fn compared(mut kind: BindingKind) -> BindingKind {
    match &mut kind {
        Texture { sample, .. } | CombinedTexture { sample, .. } if *sample == SampleKind::Float => {
            *sample = SampleKind::Depth;
        }
        Sampler { comparison } => *comparison = true,
        _ => {}
    }
    kind
}

//! The render target of a rendering scope, with its load and store ops.

use kiln_vulkan::{Load, Store, SubresourceRange};
use smallvec::SmallVec;

use super::contents::PlannedUse;
use crate::declare::{Declaration, Effect, PassKind, RangeExt, UseKind};

/// Every number in it is the index of a use, which gives a texture or a clear value.
#[derive(Debug, Default)]
pub(crate) struct PlannedTarget {
    pub colors: SmallVec<[PlannedColor; 1]>,
    pub depth: Option<PlannedDepth>,
    pub view_mask: u32,
    /// All the textures above.
    pub textures: SmallVec<[usize; 2]>,
}

#[derive(Debug)]
pub(crate) struct PlannedColor {
    pub texture: usize,
    pub load: Load<usize>,
    pub store: Store,
    pub resolve: Option<usize>,
}

/// An aspect with no load is only read.
#[derive(Debug)]
pub(crate) struct PlannedDepth {
    pub texture: usize,
    pub depth: Option<Load<usize>>,
    pub stencil: Option<Load<usize>>,
    pub store: Store,
}

impl PlannedTarget {
    /// A scope loads as the first of its `passes` does, and ends as the last does.
    pub(super) fn new(declaration: &Declaration, planned: &[PlannedUse], passes: &[usize]) -> Self {
        let (first, last) = (passes[0], passes[passes.len() - 1]);
        let find = |pass, kind| declaration.uses_of(pass).find(|(_, used)| used.kind == kind);
        let needed = |kind| find(last, kind).map(|it| it.0).filter(|&it| planned[it].is_needed);
        let may_suspend = passes.iter().any(|&pass| declaration.passes[pass].may_suspend);
        let store = |kinds: &[UseKind]| {
            let is_needed = kinds.iter().any(|&kind| needed(kind).is_some());
            if is_needed || may_suspend { Store::Keep } else { Store::Discard }
        };
        let load = |index: usize| match planned[index].effect {
            Effect::Reads => None,
            Effect::Clears => Some(Load::Clear(index)),
            Effect::Replaces => Some(Load::Discard),
            Effect::Modifies | Effect::Writes | Effect::ModifiesOrClears => Some(Load::Keep),
        };

        let color = |(texture, kind): (usize, UseKind)| {
            let UseKind::Color(slot) = kind else { return None };
            let resolve = needed(UseKind::Resolve(slot));
            Some(PlannedColor { texture, load: load(texture)?, store: store(&[kind]), resolve })
        };
        let kinds = declaration.uses_of(first).map(|(index, used)| (index, used.kind));
        let depth = find(first, UseKind::Depth).map(|(texture, _)| PlannedDepth {
            texture,
            depth: load(texture),
            stencil: find(first, UseKind::Stencil).and_then(|(index, _)| load(index)),
            store: store(&[UseKind::Depth, UseKind::Stencil]),
        });
        let colors: SmallVec<[PlannedColor; 1]> = kinds.filter_map(color).collect();
        let mut textures = SmallVec::new();
        for color in &colors {
            textures.push(color.texture);
            color.resolve.into_iter().for_each(|resolve| textures.push(resolve));
        }
        depth.iter().for_each(|depth| textures.push(depth.texture));
        Self { colors, depth, view_mask: view_mask(declaration, first), textures }
    }

    /// Whether rendering can be interrupted without losing what was drawn.
    pub(super) fn is_resumable(&self) -> bool {
        let written = self.depth.iter().filter(|it| it.depth.or(it.stencil).is_some());
        let mut stores = self.colors.iter().map(|it| it.store).chain(written.map(|it| it.store));
        stores.all(|store| store == Store::Keep)
    }
}

pub(super) fn view_mask(declaration: &Declaration, pass: usize) -> u32 {
    match declaration.attachments_of(pass).next() {
        Some((_, first)) if declaration.passes[pass].is_multiview => {
            let [_, layers] = first.range.counts();
            !u32::MAX.unbounded_shl(layers)
        }
        Some(_) | None => 0,
    }
}

/// Draw passes can share a rendering scope only if they have the same key.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct ScopeKey {
    /// The kind, resource and range of each, and whether it is written.
    attachments: SmallVec<[(UseKind, usize, SubresourceRange, bool); 4]>,
    is_multiview: bool,
}

impl ScopeKey {
    pub(super) fn of(declaration: &Declaration, pass: usize) -> Option<Self> {
        let declared = Some(&declaration.passes[pass]).filter(|it| it.kind == PassKind::Draw)?;
        let uses = declaration.attachments_of(pass).map(|(_, used)| used);
        let mut attachments: SmallVec<[_; 4]> =
            uses.map(|it| (it.kind, it.resource, it.range, it.effect.writes())).collect();
        // Depth may be declared before, among or after the colours.
        attachments.sort_by_key(|&(kind, ..)| !matches!(kind, UseKind::Color(_)));
        Some(Self { attachments, is_multiview: declared.is_multiview })
    }
}

/// Whether a pass starts from what its attachments hold, as one that joins a scope must.
pub(super) fn keeps_attachments(
    declaration: &Declaration,
    planned: &[PlannedUse],
    pass: usize,
) -> bool {
    declaration.attachments_of(pass).all(|(index, _)| planned[index].effect.reads())
}

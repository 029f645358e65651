//! The render target of a rendering scope, with its load and store ops.

use kiln_vulkan::{Load, ResolveMode, Store, SubresourceRange};
use smallvec::SmallVec;

use super::contents::PlannedUse;
use crate::declare::{Area, Declaration, DeclaredUse, Effect, PassKind, RangeExt, UseKind, View};

/// Every number in it is the index of a use, which gives a texture or a clear value.
#[derive(Debug, Default)]
pub(crate) struct PlannedTarget {
    pub colors: SmallVec<[PlannedColor; 1]>,
    pub depth: Option<PlannedDepth>,
    pub view_mask: u32,
    pub area: Option<Area>,
    /// Whether any of its passes may interrupt rendering.
    pub may_suspend: bool,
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
    /// With the modes for depth and stencil.
    pub resolve: Option<(usize, [Option<ResolveMode>; 2])>,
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
            resolve: needed(UseKind::DepthResolve)
                .map(|it| (it, declaration.passes[last].resolve_modes)),
        });
        let colors: SmallVec<[PlannedColor; 1]> = kinds.filter_map(color).collect();
        let mut textures = SmallVec::new();
        for color in &colors {
            textures.push(color.texture);
            color.resolve.into_iter().for_each(|resolve| textures.push(resolve));
        }
        if let Some(depth) = &depth {
            textures.push(depth.texture);
            textures.extend(depth.resolve.map(|(resolve, _)| resolve));
        }
        let (view_mask, area) = (view_mask(declaration, first), declaration.passes[first].area);
        Self { colors, depth, view_mask, area, may_suspend, textures }
    }

    /// The uses whose clear values it has.
    pub(crate) fn clears(&self) -> impl Iterator<Item = usize> {
        let depth = self.depth.iter().flat_map(|it| [it.depth, it.stencil]).flatten();
        self.colors.iter().map(|it| it.load).chain(depth).filter_map(|load| match load {
            Load::Clear(index) => Some(index),
            Load::Keep | Load::Discard => None,
        })
    }

    /// Whether rendering can be interrupted without losing what was drawn.
    pub(super) fn is_resumable(&self) -> bool {
        let written = self.depth.iter().filter(|it| it.depth.or(it.stencil).is_some());
        let mut stores = self.colors.iter().map(|it| it.store).chain(written.map(|it| it.store));
        stores.all(|store| store == Store::Keep)
    }
}

pub(super) fn view_mask(declaration: &Declaration, pass: usize) -> u32 {
    let declared = &declaration.passes[pass];
    let layers = match declaration.attachments_of(pass).next() {
        Some((_, first)) => declaration.attached_range(first).counts()[1],
        None => declared.area.map_or(0, |area| area.layers),
    };
    if declared.is_multiview { !u32::MAX.unbounded_shl(layers) } else { 0 }
}

/// Draw passes can share a rendering scope only if they have the same key.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct ScopeKey {
    attachments: SmallVec<[AttachmentKey; 4]>,
    is_multiview: bool,
    area: Option<Area>,
}

#[derive(PartialEq, Eq, Hash)]
struct AttachmentKey {
    kind: UseKind,
    resource: usize,
    range: SubresourceRange,
    view: View,
    is_written: bool,
    is_input: bool,
}

impl ScopeKey {
    pub(super) fn of(declaration: &Declaration, pass: usize) -> Option<Self> {
        let declared = Some(&declaration.passes[pass]).filter(|it| it.kind == PassKind::Draw)?;
        let uses = declaration.attachments_of(pass).map(|(_, used)| used);
        let key = |&DeclaredUse { kind, resource, range, view, effect, is_input, .. }| {
            AttachmentKey { kind, resource, range, view, is_written: effect.writes(), is_input }
        };
        let mut attachments: SmallVec<[_; 4]> = uses.map(key).collect();
        // Depth may be declared before, among or after the colours.
        attachments.sort_by_key(|it| !matches!(it.kind, UseKind::Color(_)));
        Some(Self { attachments, is_multiview: declared.is_multiview, area: declared.area })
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

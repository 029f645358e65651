//! Follows contents through the frame: forwards for load ops, backwards for culling and store ops.

use super::subresource_map::SubresourceMap;
use crate::declare::{
    Aspects, Declaration, DeclaredUse, Effect, NamedPass, Names, Origin, RangeExt, Resource,
};
use crate::error::{Error, Result};

/// What the planner settled about one use.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PlannedUse {
    /// The declared effect, but never [`Effect::ModifiesOrClears`].
    pub effect: Effect,
    /// Whether a later pass, or the world outside the frame, reads what this use leaves behind.
    pub is_needed: bool,
}

impl PlannedUse {
    /// Whether the use happens if its pass does. A resolve that nobody reads is left out.
    pub(crate) fn happens(self, used: &DeclaredUse) -> bool {
        self.is_needed || !used.kind.is_resolve()
    }
}

/// Contents exist before the frame, and matter after it, only outside transients.
fn outside_the_frame(resource: &Resource) -> Aspects {
    match resource.origin {
        Origin::Transient => Aspects::empty(),
        Origin::External => resource.aspects(),
    }
}

/// Settles the effect of every use, and finds reads of what nothing wrote.
pub(super) fn settle_loads(declaration: &Declaration, names: &Names) -> Result<Vec<PlannedUse>> {
    let mut written = SubresourceMap::new(declaration, outside_the_frame);
    let mut planned = Vec::with_capacity(declaration.uses.len());
    for index in 0..declaration.passes.len() {
        let pass = NamedPass { declaration, names, index };
        for used in pass.uses() {
            let aspects = declaration.aspects_of(used);
            let find = |is_written: bool| {
                let mut pieces = written.pieces(used.resource, used.range);
                pieces.find(|(_, it)| it.intersects(aspects) == is_written).map(|(range, _)| range)
            };
            let effect = match used.effect {
                Effect::ModifiesOrClears if find(true).is_some() => Effect::Modifies,
                Effect::ModifiesOrClears => Effect::Clears,
                settled => settled,
            };
            if effect.reads()
                && let Some(blank) = find(false)
            {
                let resource = pass.describe(used.resource, blank.first());
                return Err(Error::Unwritten { pass: pass.name(), resource, usage: used.method() });
            }
            planned.push(PlannedUse { effect, is_needed: false });
        }
        for used in pass.uses().filter(|used| used.effect.writes()) {
            written.update(used.resource, used.range, |it| it | declaration.aspects_of(used));
        }
    }
    Ok(planned)
}

/// Returns the passes that must run, in order, and marks the writes that are needed.
pub(super) fn cull(declaration: &Declaration, planned: &mut [PlannedUse]) -> Vec<usize> {
    let mut needed = SubresourceMap::new(declaration, outside_the_frame);
    let mut live = Vec::with_capacity(declaration.passes.len());
    for pass in (0..declaration.passes.len()).rev() {
        let uses = declaration.uses_of(pass);
        let mut is_live = declaration.passes[pass].is_kept;
        for (index, used) in uses.clone().filter(|(_, used)| used.effect.writes()) {
            let aspects = declaration.aspects_of(used);
            planned[index].is_needed =
                needed.pieces(used.resource, used.range).any(|(_, it)| it.intersects(aspects));
            is_live |= planned[index].is_needed;
        }
        if !is_live {
            continue;
        }
        live.push(pass);
        for (_, used) in uses.clone().filter(|&(index, used)| used.replaces(planned[index].effect))
        {
            needed.update(used.resource, used.range, |it| it - declaration.aspects_of(used));
        }
        for (_, used) in uses.filter(|&(index, _)| planned[index].effect.reads()) {
            needed.update(used.resource, used.range, |it| it | declaration.aspects_of(used));
        }
    }
    live.reverse();
    live
}

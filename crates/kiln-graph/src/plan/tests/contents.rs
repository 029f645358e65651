//! Runs a graph on symbols, once in full and once as planned, and compares what can be observed.
//!
//! The planned run loses contents wherever a GPU may: at a discard, at a store op that keeps
//! nothing, and whenever a resource in the same memory is used.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use kiln_vulkan::SubresourceRange;

use super::Case;
use crate::declare::{DeclaredUse, Effect, Origin, RangeExt, UseKind};

/// Resource, mip, layer, and whether it is the stencil that is meant.
type Texel = (usize, u32, u32, bool);

#[derive(Clone, Copy, Debug, Default, PartialEq, Hash)]
struct Value {
    digest: u64,
    /// A bit for each pass that had a hand in it.
    authors: u32,
}

impl Value {
    fn mix(self, other: Self) -> Self {
        let mut hasher = DefaultHasher::new();
        (self, other).hash(&mut hasher);
        Self { digest: hasher.finish(), authors: self.authors | other.authors }
    }
}

struct Machine<'a> {
    case: &'a Case,
    /// What is absent is undefined.
    memory: BTreeMap<Texel, Value>,
    seen_by_kept_passes: Vec<Value>,
}

pub(super) fn check(case: &Case) -> Result<(), String> {
    let Case { graph, plan, .. } = case;
    let mut full = Machine::new(case);
    (0..graph.passes.len()).for_each(|pass| full.run(pass, false));

    let mut planned = Machine::new(case);
    for step in &plan.schedule.steps {
        for transition in plan.schedule.transitions_of(step) {
            for other in case.neighbours(transition.resource) {
                planned.lose(other, graph.resources[other].whole(), &[false, true]);
            }
            if transition.discards {
                planned.lose(transition.resource, transition.range, &[false, true]);
            }
        }
        let passes = plan.schedule.passes_of(step);
        passes.iter().for_each(|&pass| planned.run(pass, true));
        for (index, used) in graph.attachments_of(passes[passes.len() - 1]) {
            if used.effect != Effect::Reads && !plan.uses[index].is_needed {
                planned.lose(used.resource, used.range, &[used.kind == UseKind::Stencil]);
            }
        }
    }

    let results = full.results();
    if planned.results() != results {
        return Err("the planned run gives other results".into());
    }
    let authors = results.iter().fold(0, |all, value| all | value.authors);
    let useful: Vec<_> = (0..graph.passes.len()).filter(|pass| authors >> pass & 1 == 1).collect();
    let mut run = plan.schedule.passes.clone();
    run.sort_unstable();
    if useful != run {
        return Err(format!("{run:?} run, and {useful:?} matter"));
    }
    Ok(())
}

impl<'a> Machine<'a> {
    fn new(case: &'a Case) -> Self {
        let mut memory = BTreeMap::new();
        for (index, resource) in case.graph.resources.iter().enumerate() {
            for (mip, layer) in resource.whole().iter() {
                for stencil in
                    [false, true].into_iter().filter(|_| resource.origin == Origin::External)
                {
                    memory.insert((index, mip, layer, stencil), Value { digest: 1, authors: 0 });
                }
            }
        }
        let has_stencil = |index: usize| {
            case.graph.resources[index].texture().is_some_and(|t| t.format.has_stencil())
        };
        memory.retain(|&(index, _, _, stencil), _| !stencil || has_stencil(index));
        Self { case, memory, seen_by_kept_passes: Vec::new() }
    }

    fn texels(&self, used: &DeclaredUse) -> Vec<Texel> {
        let texture = self.case.graph.resources[used.resource].texture();
        let aspects: &[bool] = match used.kind {
            UseKind::Stencil => &[true],
            UseKind::Copy if texture.is_some_and(|t| t.format.has_stencil()) => &[false, true],
            _ => &[false],
        };
        let subresources = used.range.iter();
        subresources
            .flat_map(|(m, l)| aspects.iter().map(move |&s| (used.resource, m, l, s)))
            .collect()
    }

    fn run(&mut self, pass: usize, as_planned: bool) {
        let Case { graph, plan, .. } = self.case;
        let mut result = Value { digest: 0, authors: 1 << pass };
        let mut writes = Vec::new();
        for (index, used) in graph.uses_of(pass) {
            let effect = if as_planned { plan.uses[index].effect } else { used.effect };
            for texel in self.texels(used) {
                let old = self.memory.get(&texel).copied();
                if matches!(effect, Effect::Reads | Effect::Modifies)
                    || effect == Effect::ModifiesOrClears && old.is_some()
                {
                    result = result.mix(old.unwrap_or_default());
                }
                let is_skipped = as_planned && !plan.uses[index].happens(used);
                if effect != Effect::Reads && !is_skipped {
                    writes.push((texel, old.filter(|_| effect == Effect::Writes)));
                }
            }
        }
        for (texel, remains) in writes {
            self.memory.insert(texel, result.mix(remains.unwrap_or_default()));
        }
        if graph.passes[pass].is_kept {
            self.seen_by_kept_passes.push(result);
        }
    }

    fn lose(&mut self, resource: usize, range: SubresourceRange, aspects: &[bool]) {
        self.memory.retain(|&(index, mip, layer, stencil), _| {
            !(index == resource
                && range.covers(SubresourceRange::at(mip, layer))
                && aspects.contains(&stencil))
        });
    }

    fn results(&self) -> Vec<Value> {
        let is_external =
            |index: usize| self.case.graph.resources[index].origin == Origin::External;
        let left = self.memory.iter().filter(|(texel, _)| is_external(texel.0));
        left.map(|(_, value)| value).chain(&self.seen_by_kept_passes).copied().collect()
    }
}

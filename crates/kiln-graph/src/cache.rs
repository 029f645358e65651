//! The plans of recent frames, with their transients.
//!
//! A frame that is declared like a recent one is not planned again. Its transients cost memory,
//! though, and after a resize the old ones should go at once. So a plan keeps its transients while
//! other plans run only once it has *recurred*, by coming back after another. All plans share one
//! set of heaps, each as large as the largest need among those that keep transients.

use std::mem;

use kiln_vulkan::Gpu;

use crate::declare::{Declaration, NameList, Names};
use crate::error::Result;
use crate::objects::{Heaps, TransientLayout, Transients};
use crate::options::PlanOptions;
use crate::plan::Plan;

/// How many plans are kept beside the current one.
const OTHER_PLANS: usize = 7;
/// How many frames a plan is kept for after its last.
const FRAMES_KEPT: u64 = 32;

#[derive(Default)]
pub(crate) struct CachedPlan {
    pub declaration: Declaration,
    pub plan: Plan,
    /// `None` until it has been worked out without an error.
    pub layout: Option<TransientLayout>,
    /// They are in the cache's heaps, where `layout` says.
    transients: Option<Transients>,
    options: PlanOptions,
    has_recurred: bool,
    last_frame: u64,
}

#[derive(Default)]
pub(crate) struct PlanCache {
    /// That of the last frame that could be planned.
    pub current: CachedPlan,
    /// The latest last.
    others: Vec<CachedPlan>,
    heaps: Heaps,
    /// Whether the heaps and transients may no longer be those that the plans need.
    is_stale: bool,
    frames: u64,
    /// How many frames had to be planned.
    pub misses: u64,
}

/// What it takes to record the current plan.
pub(crate) struct Prepared<'a> {
    pub declaration: &'a Declaration,
    pub plan: &'a Plan,
    pub transients: &'a mut Transients,
}

impl PlanCache {
    /// Makes the plan of `declaration` current. It takes the declaration if it has to plan it.
    pub(crate) fn select(
        &mut self,
        declaration: &mut Declaration,
        names: &Names,
        options: PlanOptions,
    ) -> Result<()> {
        let suits = |it: &CachedPlan| it.options == options && it.declaration == *declaration;
        if !suits(&self.current) {
            let next = match self.others.iter().rposition(suits) {
                Some(index) => CachedPlan { has_recurred: true, ..self.others.remove(index) },
                None => {
                    let _span = tracing::debug_span!("plan").entered();
                    let plan = Plan::new(declaration, names, options)?;
                    self.misses += 1;
                    let declaration = mem::take(declaration);
                    CachedPlan { declaration, plan, options, ..CachedPlan::default() }
                }
            };
            self.others.push(mem::replace(&mut self.current, next));
            self.is_stale = true;
        }
        self.frames += 1;
        self.current.last_frame = self.frames;
        while let Some(oldest) = self.others.first()
            && (self.others.len() > OTHER_PLANS || oldest.last_frame + FRAMES_KEPT < self.frames)
        {
            self.others.remove(0);
            self.is_stale = true;
        }
        Ok(())
    }

    /// Whether the next [`prepare`](Self::prepare) may free transients.
    pub(crate) fn is_stale(&self) -> bool {
        self.is_stale
    }

    /// Makes the current plan's transients, unless it has them.
    pub(crate) fn prepare(
        &mut self,
        gpu: &Gpu,
        names: &NameList,
        aliasing: bool,
    ) -> kiln_vulkan::Result<Prepared<'_>> {
        let Self { current, others, heaps, is_stale, .. } = self;
        let CachedPlan { declaration, plan, layout, transients, .. } = current;
        let layout = match layout.take() {
            Some(known) if known.is_aliased == aliasing => layout.insert(known),
            old => {
                (*transients, *is_stale) = (None, true);
                let previous = old.as_ref().or(others.last().and_then(|it| it.layout.as_ref()));
                let planned = (&*declaration, &*plan);
                layout.insert(TransientLayout::new(gpu, planned, names, aliasing, previous)?)
            }
        };
        if *is_stale {
            let recurring = others.iter().filter(|it| it.has_recurred).flat_map(|it| &it.layout);
            let sizes = Heaps::sizes(recurring.chain([&*layout]).map(|it| &it.heaps));
            if !heaps.have(&sizes) {
                // The old go first, so that a resize needs no more than frames in flight hold.
                others.iter_mut().for_each(|it| it.transients = None);
                (*transients, *heaps) = (None, Heaps::default());
                *heaps = Heaps::new(gpu, sizes)?;
            }
        }
        let transients = match transients.take() {
            Some(known) if known.names == *names => transients.insert(known),
            old => {
                let last =
                    others.last().and_then(|it| it.layout.as_ref().zip(it.transients.as_ref()));
                let previous = old.as_ref().map(|old| (&*layout, old)).or(last);
                transients.insert(Transients::new(heaps, layout, names, previous)?)
            }
        };
        if mem::take(is_stale) {
            others.iter_mut().filter(|it| !it.has_recurred).for_each(|it| it.transients = None);
        }
        Ok(Prepared { declaration, plan, transients })
    }

    /// The current plan's, if they could be made.
    pub(crate) fn transients(&self) -> Option<&Transients> {
        self.current.transients.as_ref()
    }

    /// Forgets every plan but the current one. The heaps shrink to fit it in its next frame.
    pub(crate) fn forget_others(&mut self) {
        self.others.clear();
        (self.current.has_recurred, self.is_stale) = (false, true);
    }

    /// Frees all heaps, and keeps only the current plan.
    pub(crate) fn release_transients(&mut self) {
        self.forget_others();
        (self.current.transients, self.heaps) = (None, Heaps::default());
    }
}

//! What a render graph keeps from one frame to the next.

use std::{fmt, mem};

use kiln_vulkan::{Capability, Gpu, Recorder};

use crate::declare::{Declaration, Names};
use crate::frame::Draft;
use crate::objects::Objects;
use crate::plan::Plan;
use crate::report::{Dot, Timings};
use crate::run::{Body, Run};
use crate::{FrameGraph, GraphStats, PassTiming, Result};

/// How a [`RenderGraph`] runs its frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct GraphOptions {
    aliasing: bool,
    timings: bool,
}

impl Default for GraphOptions {
    fn default() -> Self {
        Self { aliasing: true, timings: false }
    }
}

impl GraphOptions {
    /// Whether transients that are never live together share memory. On by default.
    pub fn aliasing(self, aliasing: bool) -> Self {
        Self { aliasing, ..self }
    }

    /// Whether to measure [each pass](RenderGraph::timings), if the device can. Off by default.
    pub fn timings(self, timings: bool) -> Self {
        Self { timings, ..self }
    }
}

/// Runs frames of passes, and keeps their plan and memory for as long as they stay alike.
///
/// Declare the whole frame every time, starting from [`frame`](Self::frame).
pub struct RenderGraph {
    gpu: Gpu,
    options: GraphOptions,
    /// The frame being declared.
    pub(crate) draft: Draft,
    /// The last frame that could be planned, with its names and its plan.
    declaration: Declaration,
    names: Names,
    plan: Plan,
    objects: Objects,
    timings: Timings,
    stats: GraphStats,
}

impl RenderGraph {
    /// A graph with nothing planned or allocated yet.
    pub fn new(gpu: &Gpu, options: GraphOptions) -> Self {
        Self {
            gpu: gpu.clone(),
            options,
            draft: Draft::default(),
            declaration: Declaration::default(),
            names: Names::default(),
            plan: Plan::default(),
            objects: Objects::default(),
            timings: Timings::default(),
            stats: GraphStats::default(),
        }
    }

    /// Changes the options, from the next frame on.
    pub fn set_options(&mut self, options: GraphOptions) {
        self.options = options;
    }

    /// Begins declaring a frame.
    pub fn frame(&mut self) -> FrameGraph<'_> {
        self.draft.begin();
        FrameGraph::new(self)
    }

    /// What the last frame came to.
    pub fn stats(&self) -> GraphStats {
        self.stats
    }

    /// How long each pass took in the latest frame that the GPU has finished.
    ///
    /// It is empty until a frame with [`GraphOptions::timings`] is finished.
    pub fn timings(&self) -> Result<Vec<PassTiming>> {
        Ok(self.timings.latest()?)
    }

    /// The last frame in Graphviz's DOT language, with lifetimes, memory and barriers.
    pub fn to_dot(&self) -> String {
        let Self { declaration: graph, names, plan, .. } = self;
        Dot { graph, names, plan, placement: self.objects.placement() }.to_string()
    }

    pub(crate) fn execute(&mut self, bodies: Vec<Body<'_>>, recorder: &mut Recorder) -> Result<()> {
        let _span = tracing::trace_span!("render graph").entered();
        self.adopt_draft()?;
        let Self { gpu, options, draft, declaration: graph, names, plan, objects, .. } = self;
        objects.make_transients(gpu, graph, &names.resources, plan, options.aliasing)?;
        objects.lend_externals(gpu, &mut draft.externals, recorder)?;

        let is_timed = options.timings && gpu.capabilities().has(Capability::Timestamps);
        let mut stopwatch = self.timings.begin(is_timed);
        let before = recorder.stats();
        let (frame, clears) = (draft.frame, &draft.clears[..]);
        Run { graph, names, plan, frame, clears, objects, stopwatch: stopwatch.as_mut() }
            .all(bodies, recorder)?;
        self.timings.end(stopwatch);
        self.stats.count_frame(graph, plan, objects.placement(), [before, recorder.stats()]);
        Ok(())
    }

    /// Makes the draft the current frame, and plans it unless it is like the last.
    fn adopt_draft(&mut self) -> Result<()> {
        self.draft.check()?;
        if self.draft.declaration != self.declaration {
            let _span = tracing::debug_span!("plan").entered();
            self.plan = Plan::new(&self.draft.declaration, &self.draft.names)?;
            self.stats.plans += 1;
            self.objects.invalidate();
            mem::swap(&mut self.declaration, &mut self.draft.declaration);
        }
        mem::swap(&mut self.names, &mut self.draft.names);
        Ok(())
    }

    /// Lets go of what was imported: a swapchain's image must not outlive its frame.
    pub(crate) fn end_frame(&mut self) {
        self.draft.externals.clear();
        self.objects.return_externals();
    }
}

impl fmt::Debug for RenderGraph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("RenderGraph").field(&self.stats).finish()
    }
}

//! What a render graph keeps from one frame to the next.

use std::fmt;

use bumpalo::Bump;
use kiln_vulkan::Gpu;
use sync_wrapper::SyncWrapper;

use crate::error::Result;
use crate::frame::{Draft, Executor, FrameGraph};
use crate::options::GraphOptions;
use crate::report::{GraphStats, PassTiming};

/// Runs frames of passes, and keeps their plans and memory for as long as they recur.
///
/// Declare the whole frame every time, starting from [`frame`](Self::frame).
pub struct RenderGraph {
    draft: Draft,
    /// Holds a frame's closures. The wrapper keeps the graph `Sync`.
    arena: SyncWrapper<Bump>,
    executor: Executor,
}

impl RenderGraph {
    /// A graph with nothing planned or allocated yet.
    pub fn new(gpu: &Gpu, options: GraphOptions) -> Self {
        Self {
            draft: Draft::default(),
            arena: SyncWrapper::default(),
            executor: Executor::new(gpu, options),
        }
    }

    /// Changes the options, from the next frame on.
    pub fn set_options(&mut self, options: GraphOptions) {
        self.executor.options = options;
    }

    /// Begins declaring a frame.
    pub fn frame(&mut self) -> FrameGraph<'_> {
        FrameGraph::new(&mut self.executor, &mut self.draft, self.arena.get_mut())
    }

    /// What the last frame came to.
    pub fn stats(&self) -> GraphStats {
        self.executor.stats
    }

    /// How long each pass took in the latest frame that the GPU has finished.
    ///
    /// It is empty until a frame with [`GraphOptions::timings`] is finished.
    pub fn timings(&self) -> Result<Vec<PassTiming>> {
        Ok(self.executor.timings.latest()?)
    }

    /// The last frame in Graphviz's DOT language, with lifetimes, memory and the barriers that
    /// were recorded.
    pub fn to_dot(&self) -> String {
        self.executor.to_dot()
    }

    /// Frees every transient, and the persistent resources that submitted frames have left out.
    ///
    /// A graph that keeps running does this by itself. Call it for one that will be idle.
    pub fn release_unused(&mut self) {
        (self.draft, self.arena) = Default::default();
        self.executor.release_unused();
    }
}

impl fmt::Debug for RenderGraph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("RenderGraph").field(&self.stats()).finish()
    }
}

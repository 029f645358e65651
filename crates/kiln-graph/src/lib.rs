#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

// What users hold: the graph, a frame of it, and a pass while it runs.
mod frame;
mod graph;
mod run;

// Pure decisions, which need no GPU: a declaration, its plan, and where its transients go.
mod declare;
mod memory;
mod plan;

// The textures and buffers behind a frame's ids.
mod objects;

// What a frame tells about itself.
mod error;
mod report;

pub use kiln_vulkan as vulkan;
pub use kiln_vulkan::{Load, Pass, Recorder, RenderTarget, Store, desc, shader};

pub use self::error::{Error, PassResult, Result};
pub use self::frame::{BufferId, FrameGraph, Id, PassBuilder, TextureId};
pub use self::graph::{GraphOptions, RenderGraph};
pub use self::report::{GraphStats, PassTiming};
pub use self::run::{BufferArg, CommandPass, DrawPass, RunningPass, TextureArg};

/// What a renderer needs, from this crate and those below it.
pub mod prelude {
    pub use kiln_vulkan::prelude::*;

    pub use crate::{
        BufferId, CommandPass, DrawPass, FrameGraph, GraphOptions, PassResult, RenderGraph,
        TextureId,
    };
}

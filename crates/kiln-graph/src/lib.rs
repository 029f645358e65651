#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

// Each module imports only from those before it.

// What can go wrong.
mod error;

// How a graph runs its frames.
mod options;

// A frame as plain data. Neither this nor the next two modules need a GPU.
mod declare;

// Where transients go in their heaps.
mod memory;

// Which passes run, in which rendering scopes, and after which transitions.
mod plan;

// The textures and buffers behind a frame's ids.
mod objects;

// The plans of recent frames, with their transients.
mod cache;

// What a frame tells about itself.
mod report;

// Recording a plan, and what a running pass can do.
mod run;

// Declaring a frame, and taking it through all of the above.
mod frame;

// What users hold from one frame to the next.
mod graph;

pub use kiln_vulkan as vulkan;
pub use kiln_vulkan::{Load, Pass, Recorder, RenderTarget, Store, desc, shader};

pub use self::declare::{BufferId, History, TextureId};
pub use self::error::{CallerError, Error, PassResult, Result};
pub use self::frame::{FrameGraph, ParallelPass, PassBuilder};
pub use self::graph::RenderGraph;
pub use self::options::GraphOptions;
pub use self::report::{GraphStats, PassTiming};
pub use self::run::{
    BindTo, BufferArg, CommandPass, DrawPass, Id, RawImage, RawPass, RunningPass, SliceArg,
    TextureArg,
};

/// What a renderer needs, from this crate and those below it.
pub mod prelude {
    pub use kiln_vulkan::prelude::*;

    pub use crate::{
        BufferId, CommandPass, DrawPass, FrameGraph, GraphOptions, PassResult, RenderGraph,
        TextureId,
    };
}

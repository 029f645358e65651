//! Declaring a frame, its resources and then its passes, and executing it.

mod draft;
mod executor;
mod finish;
mod frame_graph;
mod pass_builder;

pub(crate) use self::draft::Draft;
pub(crate) use self::executor::Executor;
pub use self::frame_graph::FrameGraph;
pub use self::pass_builder::PassBuilder;

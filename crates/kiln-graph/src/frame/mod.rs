//! Declaring a frame, its resources and then its passes, and executing it.

mod attachments;
mod draft;
mod executor;
mod finish;
mod frame_graph;
mod parallel;
mod pass_builder;
mod structures;

pub(crate) use self::draft::Draft;
pub(crate) use self::executor::Executor;
pub use self::frame_graph::FrameGraph;
pub use self::parallel::ParallelPass;
pub use self::pass_builder::PassBuilder;

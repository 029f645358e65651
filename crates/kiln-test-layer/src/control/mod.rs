//! Switching the layer on and telling it what to do.

mod child;
mod hold;
mod layer;
mod manifest;

pub use child::ChildLayer;
pub use hold::{CompileHold, ImageHold, QueueHold, SubmissionHold};
pub use layer::Layer;

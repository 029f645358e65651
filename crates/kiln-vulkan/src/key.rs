//! What identifies a pipeline, on any device.

pub use crate::cache::{PipelineKey, ProgramCode};

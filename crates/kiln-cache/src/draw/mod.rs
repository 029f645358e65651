//! The per-draw path: finding the variant to bind, or deciding what to do without it.

mod policy;
mod selector;

pub use self::selector::PipelineSelector;

//! Descriptor set and pipeline layouts, made from reflection.

mod demand;
mod pipeline_layout;
mod plan;
mod set_layout;
mod ycbcr;

pub(crate) use self::demand::{Demand, ViewFeatures};
pub use self::pipeline_layout::PipelineLayout;
pub(crate) use self::pipeline_layout::{GroupLayout, Layouts};
pub(crate) use self::plan::GroupKind;
pub(crate) use self::set_layout::{Descriptor, DynamicOffsets, SetLayout};

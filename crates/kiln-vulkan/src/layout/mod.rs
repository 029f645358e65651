//! Descriptor set and pipeline layouts, made from reflection.

mod descriptor_pools;
mod layouts;
mod need;
mod pipeline_layout;
mod plan;
mod set_layout;
mod ycbcr;

pub(crate) use self::descriptor_pools::PooledSet;
pub(crate) use self::layouts::Layouts;
#[allow(unused_imports, reason = "textures are about to hold one")]
pub(crate) use self::need::ViewSummary;
pub(crate) use self::need::{DescriptorKind, DescriptorNeed, ImageNeed, ViewFeatures};
pub(crate) use self::pipeline_layout::GroupLayout;
pub use self::pipeline_layout::PipelineLayout;
pub(crate) use self::plan::GroupKind;
pub(crate) use self::set_layout::{Descriptor, DynamicOffsets, SetLayout};

//! Descriptor set and pipeline layouts, made from reflection.

mod code_uses;
mod descriptor_pools;
mod device_limits;
mod layouts;
mod need;
mod pipeline_layout;
mod plan;
mod set_layout;
mod spirv;
mod table;
mod view_features;
mod ycbcr;

pub(crate) use self::descriptor_pools::PooledSet;
pub(crate) use self::layouts::Layouts;
pub(crate) use self::need::{DescriptorKind, DescriptorNeed, ImageNeed, TexelNeed};
pub use self::pipeline_layout::PipelineLayout;
pub(crate) use self::pipeline_layout::{ADDRESSES, GroupLayout, push_stages};
pub(crate) use self::plan::GroupKind;
pub(crate) use self::set_layout::{Descriptor, DynamicOffsets, SetLayout};
pub(crate) use self::table::{TableArray, TableSet};
pub(crate) use self::view_features::{ViewFeatures, ViewSummary};

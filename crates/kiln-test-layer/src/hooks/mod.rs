//! The calls whose behaviour the layer changes. Each hook has its Vulkan function's contract.

pub(crate) mod cache;
pub(crate) mod compile;
pub(crate) mod descriptor;
pub(crate) mod memory;
pub(crate) mod pose;
pub(crate) mod queue;
pub(crate) mod recycle;

//! The calls whose behaviour the layer changes. Each hook has its Vulkan function's contract.

pub(crate) mod cache;
pub(crate) mod compile;
pub(crate) mod descriptor;
pub(crate) mod device;
pub(crate) mod instance;
pub(crate) mod memory;
pub(crate) mod physical;
pub(crate) mod queue;
pub(crate) mod recycle;
pub(crate) mod requirements;
pub(crate) mod scribble;

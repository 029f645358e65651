//! Vulkan pipelines, descriptors and resources without stutter or stale state.

#![allow(unsafe_code, reason = "this is the layer that calls Vulkan")]

mod descriptor;
mod device;
mod error;
mod pipeline;
mod sync;

pub use ash;
pub use kiln_shader as shader;
pub use kiln_shader::desc;

pub use self::descriptor::{LayoutError, PipelineLayout, Slot};
pub use self::device::{
    Capabilities, Capability, Device, DeviceFeatures, DeviceOptions, DevicePin, Message, ToVk,
    UnknownCapability,
};
pub use self::error::{Error, Result};
pub use self::pipeline::{
    CacheKey, CachedPipeline, ComputePipeline, DrawNeeds, GraphicsPipeline, Manifest,
    PipelineBinder, PipelineCache, PipelineCacheOptions, PipelineError, PipelineRequest,
    PipelineStats, PipelineStatus, Policy, Priority, Program, ProgramCode, ProgramInterface,
    Reloaded, Skipped, Target, VertexBufferNeed, WarmUp, WarmUpReport,
};
pub use self::sync::{Access, AccessState, Barrier};

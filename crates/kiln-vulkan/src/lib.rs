//! Vulkan pipelines, descriptors and resources without stutter or stale state.

#![allow(unsafe_code, reason = "this is the layer that calls Vulkan")]
#![cfg_attr(not(feature = "window"), allow(dead_code, reason = "only swapchains use some items"))]

// A device, and pipelines for it. An existing engine can adopt these alone.
mod device;
mod pipeline;

// Resources, and the three ways to bind them.
mod descriptor;
mod resource;

// Recording, ordering and submitting commands.
mod command;
#[cfg(feature = "window")]
mod present;
mod submit;
mod sync;

// The whole.
mod context;
mod error;
mod gpu;

pub use ash;
pub use kiln_shader as shader;
pub use kiln_shader::desc;

pub use self::command::{
    BLACK, BindGroup, CommandError, CommandStats, Commands, Load, Pass, Recorder, RenderTarget,
    Store, TRANSPARENT, Timestamp, ToSlot, Viewport,
};
pub use self::descriptor::{
    BindSet, BindingError, Bindless, Handle, LayoutError, PipelineLayout, Slot, TableEntry,
};
pub use self::device::{
    Capabilities, Capability, Device, DeviceFeatures, DeviceOptions, DevicePin, Message, ToVk,
    UnknownCapability,
};
pub use self::error::{Error, Result};
pub use self::gpu::{Gpu, GpuOptions};
pub use self::pipeline::{
    CachedPipeline, ComputePipeline, DrawNeeds, GraphicsPipeline, Manifest, PipelineBinder,
    PipelineCache, PipelineCacheOptions, PipelineError, PipelineKey, PipelineRequest,
    PipelineStats, PipelineStatus, PipelineTarget, Policy, Priority, Program, ProgramCode,
    ProgramInterface, ReloadedProgram, SkippedPipeline, VertexBufferNeed, WarmUp, WarmUpReport,
};
#[cfg(feature = "window")]
pub use self::present::{PresentError, Swapchain, SwapchainOptions};
pub use self::resource::{
    Buffer, BufferDesc, BufferKind, BufferSlice, Heap, MemoryRequirements, MemoryStats, Mips,
    RawSpan, Region, ResourceError, Sampler, Texture, TextureDesc, TextureUsage,
};
pub use self::submit::{Readback, Ticket};
pub use self::sync::{Access, AccessState, Barrier, ResourceId, Touch, Transition};

/// What a renderer needs, from this crate and those below it.
pub mod prelude {
    pub use crate::desc::{
        Blend, ColorMask, Compare, ComputePipelineDesc, Cull, Depth, DepthBias, Filter, Format,
        FrontFace, GraphicsPipelineDesc, IndexFormat, MipMode, SamplerDesc, Samples, ShaderStage,
        ShaderStages, Stencil, StencilFace, StencilOp, TargetDesc, Topology, VertexFormat,
        VertexLayout, Wrap, YcbcrConversion,
    };
    pub use crate::shader::{ProgramGenerator, ProgramSource, Shaders};
    pub use crate::{
        BLACK, BindSet, Bindless, Buffer, BufferDesc, BufferKind, Capability, Commands,
        ComputePipeline, DeviceOptions, Gpu, GpuOptions, GraphicsPipeline, Handle, Load, Mips,
        Pass, PipelineCacheOptions, Policy, Priority, Program, Recorder, Region, RenderTarget,
        Sampler, Slot, Store, TRANSPARENT, Texture, TextureDesc, TextureUsage, Viewport,
    };
    #[cfg(feature = "window")]
    pub use crate::{Swapchain, SwapchainOptions};
}

//! Vulkan pipelines, descriptors and resources without stutter or stale state.

#![allow(unsafe_code, reason = "this is the layer that calls Vulkan")]
#![cfg_attr(not(feature = "window"), allow(dead_code, reason = "only swapchains use some items"))]

// Each module imports only from those before it.

// Kiln's own limits.
mod limits;

// Containers.
mod collections;

// The names of optional features.
mod capability;

// Kiln's vocabulary in Vulkan's terms.
mod raw;

// How commands use resources, and the barrier between two uses.
mod access;

// What can go wrong.
mod error;

// The instance, and what each physical device can do.
mod physical;

// Set and pipeline layouts, from reflection.
mod layout;

// The logical device.
mod device;

// The pipeline cache. An existing engine can adopt everything up to here alone.
mod pipeline;

// Device memory, and buffers' storage.
mod memory;

// Images, views and samplers.
mod image;

// The barriers within one command list.
mod track;

// Submitting command lists.
mod queue;

// Uploads, copies and readbacks.
mod transfer;

// What a GPU's resources share.
mod context;

// The handles to buffers, textures, samplers and heaps.
mod resource;

// Acceleration structures.
mod acceleration;

// Slots, sets and bindless tables.
mod bind;

// Recorders and passes.
mod record;

// The front door.
mod gpu;

// Windows.
#[cfg(feature = "window")]
mod present;

pub use ash;
pub use kiln_cache as cache;
pub use kiln_cache::desc::Slot;
pub use kiln_cache::{desc, shader};

pub use self::acceleration::*;
pub use self::access::*;
pub use self::bind::*;
pub use self::capability::*;
pub use self::device::*;
pub use self::error::*;
pub use self::gpu::*;
pub use self::image::*;
pub use self::layout::*;
pub use self::memory::*;
pub use self::physical::*;
pub use self::pipeline::*;
#[cfg(feature = "window")]
pub use self::present::*;
pub use self::raw::*;
pub use self::record::*;
pub use self::resource::*;
pub use self::track::*;
pub use self::transfer::*;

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
        Occlusion, Pass, PipelineCacheOptions, Policy, Priority, Program, Recorder, Region,
        RenderTarget, ResolveMode, Sampler, Slot, Store, TRANSPARENT, Texture, TextureDesc,
        TextureUsage, Viewport, YAxis,
    };
    #[cfg(feature = "window")]
    pub use crate::{ColorSpace, Swapchain, SwapchainOptions};
}

#![doc = include_str!("../README.md")]
// What calls Direct3D 12 exists only on Windows. The decisions behind it are tested everywhere.
#![cfg_attr(not(windows), allow(dead_code, reason = "only Windows calls it"))]

// Each module imports only from those before it. First, what can go wrong.
mod error;

// What a device can do.
mod capabilities;

// Which register each of a program's bindings is in.
mod registers;

// What a root signature holds, and whether a program fits it.
mod root;

// Whether a description fits Direct3D 12, and a device.
mod fit;

// From a program to DXIL.
mod shaders;

// Kiln's enums as Direct3D's.
#[cfg(windows)]
mod convert;

// An engine's device, and its root signatures.
#[cfg(windows)]
#[allow(unsafe_code, reason = "it calls Direct3D 12")]
mod device;

// The pipeline cache's backend, and binding what it builds.
#[cfg(windows)]
#[allow(unsafe_code, reason = "it calls Direct3D 12")]
mod pipeline;

pub use kiln_cache as cache;
pub use kiln_cache::shader::dxil::{Register, RegisterClass, ShaderModel};
pub use kiln_cache::{
    Manifest, PipelineCacheOptions, PipelineStats, PipelineTarget, Policy, Priority, desc, shader,
};
#[cfg(windows)]
pub use windows;

pub use self::capabilities::Capabilities;
#[cfg(windows)]
pub use self::device::{Device, DevicePin, RootSignature};
pub use self::error::{Error, Result};
#[cfg(windows)]
pub use self::pipeline::{
    Bound, ComputePipeline, Direct3d12, DrawStart, GraphicsPipeline, PipelineBinder, PipelineCache,
    Program, ProgramInterface,
};
pub use self::registers::{DRAW_CONSTANTS, PUSH_CONSTANTS, resources};
pub use self::root::Location;
#[cfg(windows)]
pub use self::shaders::Compiler;

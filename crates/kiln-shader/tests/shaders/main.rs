//! kiln-shader through its public API. No GPU is needed, but glslang and spirv-val are.

#![cfg(feature = "wgsl")]

#[cfg(feature = "glsl")]
mod bindings;
mod builtins;
mod caching;
mod child;
#[cfg(feature = "glsl")]
mod constants;
mod defines;
mod disk;
mod fuzz;
#[cfg(feature = "glsl")]
mod glsl;
#[cfg(feature = "glsl")]
mod glslang_agreement;
mod imports;
mod limits;
mod linking;
mod mesh;
mod overrides;
mod reload;
mod saved_files;
#[cfg(feature = "slang")]
mod slang;
mod spirv;
#[cfg(feature = "glsl")]
mod stages;
mod store;
mod store_faults;
mod support;
mod wgsl;

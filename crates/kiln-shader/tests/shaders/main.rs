//! kiln-shader through its public API. No GPU is needed, but glslang and spirv-val are.

#![cfg(feature = "wgsl")]

mod caching;
mod child;
mod defines;
mod disk;
mod fuzz;
#[cfg(feature = "glsl")]
mod glsl;
mod imports;
mod limits;
mod linking;
mod reload;
mod saved_files;
mod spirv;
mod store;
mod store_faults;
mod support;
mod wgsl;

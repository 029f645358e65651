//! Shader compilation to SPIR-V, reflection, caching and hot reload.

pub use kiln_desc as desc;

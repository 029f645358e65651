//! Shader compilation to SPIR-V, reflection, caching and hot reload.

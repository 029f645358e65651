//! kiln-shader through its public API. No GPU is needed.

#![cfg(feature = "wgsl")]

mod support;
mod wgsl;

//! A deferred renderer and glTF viewer built on Kiln.
//!
//! A [`scene`] comes from a [`model`] or is the [`builtin`] one. [`render`] draws it with its
//! [`effects`], and [`app`] does so in a window or to a file, as the [`cli`] asks.

#![forbid(unsafe_code)]

// What to draw and how, with no device.
pub mod scene;
pub mod settings;
pub mod shaders;

// Where scenes come from.
pub mod builtin;
pub mod model;

// What every pass works with.
mod pass;

// Culling and drawing on the GPU.
mod culling;

// The passes that are optional.
pub mod effects;

// The deferred passes, and the frame that orders them all.
pub mod render;

// The command line.
pub mod cli;

// The window, or a headless run.
pub mod app;

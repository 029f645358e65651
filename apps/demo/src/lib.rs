//! A deferred renderer and glTF viewer built on Kiln.
//!
//! A [`scene`] comes from a [`model`] or is the [`builtin`] one. [`render`] draws it with its
//! [`effects`], and [`app`] does so in a window or to a file, as the [`cli`] asks.

#![forbid(unsafe_code)]

pub mod app;
pub mod builtin;
pub mod cli;
pub mod effects;
pub mod model;
pub mod render;
pub mod scene;
pub mod settings;
pub mod shaders;

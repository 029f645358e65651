//! A deferred renderer and glTF viewer built on Kiln.

pub mod builtin;
pub mod model;
pub mod scene;
pub mod settings;

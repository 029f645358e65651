//! What a pipeline needs to know about its shaders.

pub(crate) mod binding;
pub(crate) mod constant;
pub(crate) mod signature;
pub(crate) mod stage;

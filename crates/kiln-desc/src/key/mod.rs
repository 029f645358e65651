//! What identifies a compiled pipeline, and what is left to set while drawing.

pub(crate) mod block;
mod diff;
pub(crate) mod dynamic;
pub(crate) mod keys;

//! Where the loader enters the layer.
//!
//! Every entry point has the contract of the Vulkan function that it stands in for.

mod negotiate;
mod table;
mod thunk;

pub(crate) use negotiate::{Interface, negotiate};

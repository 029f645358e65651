//! What can go wrong between a file name and a linked program.

mod link;
mod shader;

pub use link::LinkError;
pub use shader::{Error, Location, Result};

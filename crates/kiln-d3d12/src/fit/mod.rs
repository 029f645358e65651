//! What Direct3D 12 refuses or would get wrong, found before any call to it.
//!
//! A runtime without its debug layer says only `E_INVALIDARG`, and vkd3d accepts nearly anything. So
//! the rules are here, as plain functions of a description and a device's capabilities.

pub(crate) mod program;
pub(crate) mod state;
#[cfg(test)]
mod tests;

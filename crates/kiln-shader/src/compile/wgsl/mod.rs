//! WGSL, through naga.
//!
//! naga's output is not always what Vulkan asks for, so some of these modules change naga's
//! module before it is written and others change the SPIR-V after. `passes` runs them in order.

mod depth;
mod handle_arguments;
mod mistakes;
mod non_uniform;
mod overrides;
mod passes;
mod workgroup_layout;

pub(super) use passes::compile;

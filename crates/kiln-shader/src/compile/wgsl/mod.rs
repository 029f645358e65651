//! WGSL, through naga.
//!
//! naga runs in this process, so a text that would exhaust its stack or memory is refused first.
//! Its output is not always what Vulkan asks for, so some modules here change naga's module before
//! it is written, and others change the SPIR-V after. `passes` runs them in order.

// Limits.
mod brackets;
mod depth;
mod expansion;

// Errors.
mod mistakes;
mod panics;
mod unsupported;

// Corrections.
mod blocks;
mod discard;
mod handle_arguments;
mod instructions;
mod non_uniform;
mod overrides;
mod pointer_arguments;
mod sample_mask;
mod workgroup_layout;

mod passes;

pub(super) use passes::compile;

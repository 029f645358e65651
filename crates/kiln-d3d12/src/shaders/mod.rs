//! From a program to DXIL.
//!
//! HLSL goes to DXC when its program is loaded, and is DXIL from then on. Every other module is
//! SPIR-V, which Kiln reflects as it does for Vulkan, and which identifies it in keys and manifests.
//! Such a module becomes DXIL when a pipeline is built: naga writes HLSL with the pipeline's
//! constants in it, from the module's WGSL if that is at hand and otherwise from the SPIR-V itself.
//!
//! The result is stored under a key that needs neither naga nor DXC to work out. So a game that
//! ships the folder needs no compiler.

#[cfg(windows)]
mod compiler;
#[cfg(windows)]
#[allow(unsafe_code, reason = "it calls DXC")]
mod dxc;
mod entry_points;
#[cfg(windows)]
mod job;
mod rewrite;
#[cfg(all(windows, feature = "wgsl"))]
mod translate;

#[cfg(windows)]
pub use self::compiler::Compiler;

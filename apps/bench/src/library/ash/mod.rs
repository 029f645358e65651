//! Hand-written ash, the floor: descriptor sets made ahead, mapped buffers, barriers placed by
//! hand, dynamic state where the device has it, and no checks.

mod commands;
mod gpu;
mod pipeline;
mod scene;
mod uniforms;
mod variants;

pub use self::{scene::AshScene, variants::AshVariants};

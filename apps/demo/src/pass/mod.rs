//! What every pass works with: the scene on the device, and what it knows about the frame.

mod batch;
mod gpu_scene;
mod inputs;
mod layout;
mod materials;
mod program;

pub use self::batch::{Batch, Raster};
pub use self::gpu_scene::GpuScene;
pub use self::inputs::{Frame, HDR, LDR, Setup};
pub(crate) use self::inputs::{Lit, fullscreen_pipeline};
pub(crate) use self::program::MeshProgram;
pub use self::program::{Coverage, MaterialFlags};

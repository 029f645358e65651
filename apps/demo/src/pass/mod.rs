//! What every pass works with: the scene on the device, and what it knows about the frame.

mod batch;
mod gpu_scene;
mod inputs;
mod layout;
mod materials;
mod program;

pub(crate) use self::batch::static_buffer;
pub use self::batch::{Batch, Raster};
pub use self::gpu_scene::GpuScene;
pub use self::inputs::{Frame, HDR, LDR, Setup};
pub(crate) use self::inputs::{Lit, compute_pipeline, fullscreen_pipeline};
pub(crate) use self::layout::VertexData;
pub use self::program::{Coverage, MaterialFlags};
pub(crate) use self::program::{MeshProgram, MeshVariant};

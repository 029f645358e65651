//! The deferred renderer. Each pass is a file, and `frame.rs` puts them in order with the
//! [effects](crate::effects).

// The passes.
mod churn;
mod gbuffer;
mod inspect;
mod lighting;
mod tonemap;
mod transparency;

mod frame;
mod renderer;

pub use self::frame::sources;
pub use self::inspect::Reading;
pub use self::renderer::{Moment, Renderer};
pub use crate::pass::{Batch, Coverage, Frame, GpuScene, HDR, LDR, MaterialFlags, Raster, Setup};

//! Layouts from reflection, and the three ways to bind: per draw, long-lived sets and bindless.

mod demand;
mod layout;
mod plan;
mod set_layout;
mod slot;
mod ycbcr;

pub(crate) use self::layout::Layouts;
pub use self::layout::PipelineLayout;
pub use self::plan::LayoutError;
pub use self::slot::Slot;

//! Layouts from reflection, and the three ways to bind: per draw, long-lived sets and bindless.

// What programs demand.
mod demand;
mod layout;
mod plan;
mod set_layout;
mod slot;
mod ycbcr;

// What users supply.
mod bind_set;
mod bindless;
mod bound;
mod table;

// Matching one to the other.
mod bindings;
mod dummies;
mod error;
mod pools;
mod resolve;

pub use self::bind_set::BindSet;
pub(crate) use self::bind_set::SetArena;
pub(crate) use self::bindings::{BindPoint, Bindings, Sink, Source};
pub use self::bindless::{Bindless, Handle, TableEntry};
pub(crate) use self::bound::{BoundSlice, Resource};
pub(crate) use self::demand::Traits;
pub(crate) use self::dummies::Dummies;
pub use self::error::BindingError;
pub(crate) use self::layout::Layouts;
pub use self::layout::PipelineLayout;
pub use self::plan::LayoutError;
pub use self::slot::Slot;

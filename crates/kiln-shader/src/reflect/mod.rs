//! What a SPIR-V module asks of the pipeline and the device around it.

mod atomics;
mod bindings;
mod constants;
mod context;
mod entry_point;
mod features;
mod float_controls;
mod images;
mod interface;
mod merge;
mod overrides;
mod push_constants;
mod reflection;
mod requirement;
mod storage_format;
mod topology;

pub use bindings::UnsupportedBinding;
pub(crate) use entry_point::{ReflectError, reflect};
pub use interface::StageVariable;
pub(crate) use merge::merge as merge_binding;
#[cfg(feature = "wgsl")]
pub(crate) use overrides::CompiledOverride;
pub(crate) use push_constants::PushMember;
pub use reflection::Reflection;
pub use requirement::Requirement;

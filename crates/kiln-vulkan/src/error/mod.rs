//! What can go wrong, by subject.

mod binding;
mod checks;
mod command;
mod layout;
mod pipeline;
#[cfg(feature = "window")]
mod present;
mod resource;

pub use self::binding::BindingError;
pub use self::command::CommandError;
pub use self::layout::LayoutError;
pub(crate) use self::pipeline::VkResultExt;
pub use self::pipeline::{Error, PipelineError, Result};
#[cfg(feature = "window")]
pub use self::present::PresentError;
pub use self::resource::ResourceError;

//! Records a plan, and holds each running pass to what it declared.

mod args;
mod bindings;
mod callback;
mod commands;
mod failure;
mod pass;
mod raw;
mod record;
mod resources;
mod target;

pub use self::args::{BufferArg, Id, SliceArg, TextureArg};
pub use self::bindings::BindTo;
pub(crate) use self::bindings::{Binding, Bindings};
pub(crate) use self::callback::{Callback, reset_arena};
pub(crate) use self::failure::Failure;
pub use self::pass::{CommandPass, DrawPass, RunningPass};
pub use self::raw::{RawImage, RawPass};
pub(crate) use self::record::Recording;
pub(crate) use self::target::ClearValue;

//! Records a plan, and holds each running pass to what it declared.

mod args;
mod audit;
mod bindings;
mod bindless;
mod callback;
mod commands;
mod context;
mod failure;
mod parts;
mod pass;
mod pass_recorder;
mod queues;
mod raw;
mod record;
mod resources;
mod shared;
mod structures;
mod target;
mod transfers;

pub use self::args::{BufferArg, Id, SliceArg, TextureArg};
pub use self::bindings::BindTo;
pub(crate) use self::bindings::{Binding, Bindings};
pub(crate) use self::callback::{Callback, reset_arena};
pub(crate) use self::context::FrameContext;
pub(crate) use self::failure::Failure;
pub(crate) use self::parts::Pool;
pub use self::pass::{CommandPass, DrawPass, RunningPass};
pub(crate) use self::pass_recorder::PassRecorder;
pub use self::raw::{RawImage, RawPass};
pub(crate) use self::record::Recording;
pub(crate) use self::shared::SharedCallback;

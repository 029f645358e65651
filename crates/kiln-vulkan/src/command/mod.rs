//! Recording: a [`Recorder`] lends a [`Pass`] for draws, and both offer every other [`Commands`].
//!
//! Setting state only notes it. A draw or dispatch then emits what differs from what the command
//! buffer holds, with the barriers that its resources need.

// What users hold.
mod commands;
mod pass;
mod recorder;
mod target;
mod timestamp;

// The methods of `Commands`, by subject.
mod bind;
mod compute;
mod transfer;

// The state behind them.
mod attachments;
mod draw;
mod encoder;
mod error;
mod geometry;
mod scope;
mod split;
mod uniforms;
mod viewport;

pub use self::bind::{BindGroup, ToSlot};
pub use self::commands::{CommandStats, Commands};
pub(crate) use self::encoder::Encoder;
pub use self::error::CommandError;
pub use self::pass::Pass;
#[cfg(feature = "window")]
pub(crate) use self::recorder::Presentation;
pub use self::recorder::Recorder;
pub use self::target::{BLACK, Load, RenderTarget, Store, TRANSPARENT};
pub use self::timestamp::Timestamp;
pub use self::viewport::Viewport;

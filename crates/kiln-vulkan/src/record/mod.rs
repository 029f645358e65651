//! Recording: a [`Recorder`] lends a [`Pass`] for draws, and both offer every other [`Commands`].
//!
//! Setting state only notes it. A draw or dispatch then emits what differs from what the command
//! buffer holds, with the barriers that its resources need.

mod acceleration;
mod attachment;
mod attachments;
mod bind;
mod commands;
mod compute;
mod condition;
mod counter;
mod draw;
mod geometry;
mod indirect;
mod labels;
mod local_read;
mod mesh;
mod parallel;
mod pass;
mod queries;
mod query_pool;
mod recorder;
mod render;
mod scope;
mod split;
mod target;
mod target_check;
mod timestamp;
mod transfer;
mod uniforms;
mod viewport;
mod y_axis;

pub use self::bind::{BindGroup, ToSlot};
pub use self::commands::{CommandStats, Commands};
pub use self::parallel::*;
pub use self::pass::Pass;
pub use self::queries::{Occlusion, OcclusionQuery, PipelineStatistics, StatisticsQuery};
pub(crate) use self::query_pool::QueryPools;
#[cfg(feature = "window")]
pub(crate) use self::recorder::Presentation;
pub use self::recorder::Recorder;
pub use self::target::{BLACK, Load, RenderTarget, ResolveMode, Store, TRANSPARENT};
pub use self::timestamp::Timestamp;
pub use self::viewport::{Viewport, YAxis};

//! Hazards between commands, and the barriers that remove them.

mod access;
mod aliasing;
mod batch;
mod entry;
mod state;
mod touch;
mod tracker;
mod transition;

pub use self::access::Access;
pub(crate) use self::entry::Moment;
pub use self::state::{AccessState, Barrier};
pub use self::touch::{ResourceId, Touch};
pub(crate) use self::tracker::Tracker;
pub use self::transition::Transition;
pub(crate) use self::transition::{Role, Use};

//! Hazards between commands, and the barriers that remove them.

mod access;
mod state;

pub use self::access::Access;
pub use self::state::{AccessState, Barrier};

//! Checks against the device's features, limits and formats, so that the driver sees only what is
//! valid. Checks that need no device are kiln-desc's.

mod requirement;
mod shaders;
mod state;
mod subject;

pub(super) use self::shaders::{compute, program};
pub(super) use self::state::{graphics, target, variant};
pub(super) use self::subject::unknown_kind;

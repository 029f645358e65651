//! Checks against the device's features, limits and formats, so that the driver sees only what is
//! valid. Checks that need no device are kiln-desc's.

mod extension;
mod requirement;
mod shaders;
mod state;
mod subject;
mod target;
mod workgroup;

pub(super) use self::shaders::program;
pub(super) use self::state::{graphics, variant};
pub(super) use self::subject::unknown_kind;
pub(super) use self::target::target;
pub(super) use self::workgroup::compute;

//! Kiln's descriptions in Direct3D's terms. What has no counterpart is `None`, never a guess.

pub(crate) mod format;
pub(crate) mod state;

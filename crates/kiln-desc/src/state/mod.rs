//! Fixed-function state.

pub(crate) mod blend;
pub(crate) mod depth;
pub(crate) mod raster;
pub(crate) mod stencil;

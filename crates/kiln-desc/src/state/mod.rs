//! Fixed-function state.

pub(crate) mod blend;
pub(crate) mod depth;
pub(crate) mod float_bits;
pub(crate) mod logic_op;
pub(crate) mod raster;
pub(crate) mod render_state;
pub(crate) mod stencil;

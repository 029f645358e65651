//! Clear values, which decide no plan.

use kiln_vulkan::{ClearColor, TRANSPARENT};

/// What a use clears its attachment to. Only the field for its kind counts.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct ClearValue {
    pub color: ClearColor,
    pub depth: f32,
    pub stencil: u8,
}

/// What [`attach`](crate::PassBuilder::attach) clears to.
impl Default for ClearValue {
    #[inline]
    fn default() -> Self {
        Self { color: TRANSPARENT.into(), depth: 1.0, stencil: 0 }
    }
}

//! What every library is asked to draw, described without reference to any of them.

mod constants;
mod expected;
mod scene;
mod shader;
mod variant;

pub use constants::Constants;
pub use scene::{Draw, Scene, Stream, Work};
pub use shader::{Dialect, Shader, Vertices};
pub use variant::{
    Blend, Cull, DepthTest, State, Stencil, TargetFormat, VARIANT_SIDE, Variant, VariantDraw,
    passes,
};

/// A square target's pixels, row by row from the top.
pub type Picture = Vec<u32>;

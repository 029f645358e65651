//! Sampler and depth states that several effects share.

use kiln_graph::prelude::*;

/// Reads between texels, and repeats the outermost ones.
pub(super) const BILINEAR: SamplerDesc = SamplerDesc::LINEAR.mip(MipMode::None).wrap(Wrap::Clamp);

/// Hidden by the scene's surfaces, and hiding nothing.
pub(super) const BEHIND_SURFACES: Depth = Depth::GREATER_EQUAL.read_only();

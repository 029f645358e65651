//! What the frame adds to plain deferred shading, an effect to a file.
//!
//! An effect lists its programs in `sources`, registers its pipelines in `new`, and declares its
//! share of a frame in its `add_` methods. `render/frame.rs` puts those in order.

mod bloom;
mod cockpit;
mod overlay;
mod particles;
mod screens;
mod shadow;
mod shield;
mod sky;
mod smaa;
mod states;
mod tangents;
mod video;

use kiln_graph::prelude::*;

pub(crate) use self::bloom::Bloom;
pub(crate) use self::cockpit::Cockpit;
pub use self::overlay::Overlay;
pub(crate) use self::particles::Particles;
use self::screens::Screens;
pub(crate) use self::shadow::{ShadowMaps, Shadows};
pub(crate) use self::shield::Shields;
pub(crate) use self::sky::Sky;
pub(crate) use self::smaa::Smaa;
pub(crate) use self::tangents::Tangents;
pub(crate) use self::video::Video;

/// Every program that an effect can ask for.
pub(crate) fn sources(shaders: &Shaders) -> impl Iterator<Item = ProgramSource> {
    [Cockpit::source(shaders), Sky::source(shaders)]
        .into_iter()
        .chain(Bloom::sources(shaders))
        .chain(Overlay::sources(shaders))
        .chain(Particles::sources(shaders))
        .chain(Screens::sources(shaders))
        .chain(Shadows::sources(shaders))
        .chain(Shields::sources(shaders))
        .chain(Smaa::sources(shaders))
        .chain(Tangents::sources(shaders))
}

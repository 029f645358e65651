//! Drawing the scene with no work on the CPU for each object.
//!
//! Each view takes two dispatches. The first tests every object's box, and packs each chunk's
//! survivors. The second writes a draw for each chunk that has any. A pass then makes one counted
//! indirect draw for each [bucket](Buckets) of chunks that share a pipeline. Both dispatches keep
//! the scene's order, so the picture is the one that the CPU's draws give.
//!
//! The camera also tests [occlusion](Occlusion).

// The scene, merged so that one draw can cover any of it.
mod meshlets;
mod tables;

// One view's draws.
mod buckets;
mod view;

mod occlusion;

pub(crate) use self::buckets::{Buckets, Shape};
pub(crate) use self::meshlets::MESHLET;
pub(crate) use self::occlusion::Occlusion;
pub(crate) use self::view::{Culling, Test};

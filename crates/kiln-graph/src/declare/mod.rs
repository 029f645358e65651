//! A frame as the caller declared it: plain data, which is all the planner sees.

mod clear;
mod declaration;
mod id;
mod names;
mod pass;
mod range;
mod resource;
mod scratch;
mod uses;
mod view;

pub(crate) use self::clear::ClearValue;
pub(crate) use self::declaration::{Declaration, NamedPass};
pub use self::id::{BufferId, History, TextureId};
pub(crate) use self::id::{FrameNumber, RawId};
pub(crate) use self::names::{NameList, Names};
pub(crate) use self::pass::{Area, DeclaredPass, PassKind};
pub(crate) use self::range::RangeExt;
pub(crate) use self::resource::{Aspects, Origin, Resource, Shape};
pub(crate) use self::scratch::Scratch;
pub(crate) use self::uses::{DeclaredUse, Effect, UseKind};
pub(crate) use self::view::{Layering, View};

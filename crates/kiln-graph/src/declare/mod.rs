//! A frame as the caller declared it: plain data, which is all the planner sees.

mod declaration;
mod id;
mod names;
mod pass;
mod range;
mod resource;
mod scratch;
mod uses;

pub(crate) use self::declaration::{Declaration, NamedPass};
pub use self::id::{BufferId, History, TextureId};
pub(crate) use self::id::{FrameNumber, RawId};
pub(crate) use self::names::{NameList, Names};
pub(crate) use self::pass::{DeclaredPass, PassKind};
pub(crate) use self::range::{RangeExt, ViewKind};
pub(crate) use self::resource::{Aspects, Origin, Resource, Shape};
pub(crate) use self::scratch::Scratch;
pub(crate) use self::uses::{DeclaredUse, Effect, UseKind};

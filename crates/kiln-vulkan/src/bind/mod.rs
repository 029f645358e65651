//! The three ways to bind: slots, long-lived sets and bindless tables.

mod bind_set;
mod bindings;
mod bindless;
mod bound;
mod dummies;
mod pools;
mod resolve;
mod table;

pub use self::bind_set::BindSet;
pub(crate) use self::bind_set::SetArena;
pub(crate) use self::bindings::{BindPoint, Bindings, OpenList, Source};
pub use self::bindless::{Bindless, Handle, TableEntry};
pub(crate) use self::bound::{BoundSlice, Resource};
pub(crate) use self::dummies::Dummies;

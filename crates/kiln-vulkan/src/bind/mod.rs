//! The three ways to bind: slots, long-lived sets and bindless tables.

mod bind_set;
mod bindings;
mod bindless;
mod bound;
mod dummies;
mod open_list;
mod resolve;
mod sets;
mod table_slots;
mod tables;

pub use self::bind_set::BindSet;
pub(crate) use self::bind_set::SetArena;
pub(crate) use self::bindings::{BindPoint, Bindings, Source};
pub use self::bindless::{Bindless, Handle, TableEntry};
pub(crate) use self::bound::{BoundSlice, Rebind, Resource};
pub(crate) use self::open_list::{BindDefaults, OpenList, Untracked};

//! The three ways to bind: slots, long-lived sets and bindless tables.

mod bind_set;
mod bindings;
mod bindless;
mod bound;
mod buffer_sets;
mod dummies;
mod emitted;
mod flush;
mod open_list;
mod resolve;
mod resolve_buffer;
mod resolve_image;
mod resolver;
mod set_state;
mod sets;
mod table_member;
mod table_slots;
mod tables;
mod texel_views;

pub use self::bind_set::BindSet;
pub(crate) use self::bindings::Bindings;
pub use self::bindless::{Bindless, CombinedTexture, Handle, StorageImage, TableEntry};
pub(crate) use self::bound::{BoundSlice, Rebind, Resource};
pub(crate) use self::emitted::BindPoint;
pub(crate) use self::open_list::{BindDefaults, OpenList, Untracked};
pub(crate) use self::set_state::SetArena;

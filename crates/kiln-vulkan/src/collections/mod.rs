//! Containers that know nothing of Vulkan.

mod arena;
mod free_list;
mod once;
mod runs;

pub(crate) use self::arena::{Arena, ArenaBox};
pub(crate) use self::free_list::{FreeList, Trim};
pub(crate) use self::once::get_or_make;
pub(crate) use self::runs::Runs;

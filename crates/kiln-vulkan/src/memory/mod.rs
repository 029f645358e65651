//! Device memory, and the ranges of Vulkan buffers that are cut from it.

mod allocator;
mod arena;
mod block;
mod kind;
mod pool;
mod storage;

pub use self::allocator::MemoryStats;
pub(crate) use self::allocator::{Allocation, HeapSlice, Memory};
pub(crate) use self::arena::{Arena, ArenaBox};
pub use self::block::RawSpan;
pub(crate) use self::block::{Block, RawBuffer};
pub use self::kind::BufferKind;
pub(crate) use self::pool::{BlockPool, size_class};
pub(crate) use self::storage::Storage;

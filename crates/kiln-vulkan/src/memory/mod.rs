//! Device memory, and the ranges of Vulkan buffers that are cut from it.

mod allocator;
mod block;
mod heap_slice;
mod identity;
mod idle_blocks;
mod kind;
mod memory_types;
mod partial_uses;
mod pools;
mod raw_buffer;
mod request;
mod stats;
mod storage;

pub(crate) use self::allocator::Allocation;
pub(crate) use self::block::Block;
pub(crate) use self::heap_slice::HeapSlice;
pub(crate) use self::identity::Identity;
pub use self::identity::ResourceId;
pub(crate) use self::idle_blocks::size_class;
pub use self::kind::BufferKind;
pub(crate) use self::memory_types::MemoryUsage;
pub(crate) use self::pools::Memory;
pub(crate) use self::raw_buffer::RawBuffer;
pub use self::raw_buffer::RawSpan;
pub(crate) use self::request::MemoryRequest;
pub use self::stats::{MemoryHeapStats, MemoryStats};
pub(crate) use self::storage::{Storage, WHOLE_BUFFER};

//! Buffers, textures, samplers and the memory behind them.

mod block;
mod buffer;
mod error;
mod heap;
mod image;
mod memory;
mod owned;
mod region;
mod sampler;
mod storage;
mod support;
mod texture;
mod texture_desc;
mod view;

pub use self::block::RawSpan;
pub(crate) use self::block::{Block, BlockPool};
pub use self::buffer::{Buffer, BufferDesc, BufferKind, BufferSlice};
pub use self::error::ResourceError;
pub(crate) use self::heap::Placement;
pub use self::heap::{Heap, MemoryRequirements};
pub(crate) use self::image::{Backing, Image};
pub(crate) use self::memory::Memory;
pub use self::memory::MemoryStats;
pub(crate) use self::owned::{KeepAlive, Named, Owned, Pinned, Published};
pub(crate) use self::region::Footprint;
pub use self::region::Region;
pub use self::sampler::Sampler;
pub(crate) use self::sampler::{SamplerState, Samplers};
pub(crate) use self::storage::{BufferState, Storage};
pub(crate) use self::support::stored_format;
pub use self::texture::Texture;
pub use self::texture_desc::{Mips, TextureDesc, TextureUsage};
pub(crate) use self::view::{Subresources, View};

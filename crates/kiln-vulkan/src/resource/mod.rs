//! The handles to buffers, textures, samplers and heaps.

mod buffer;
mod buffer_state;
mod buffer_write;
mod heap;
mod owned;
mod sampler;
mod texture;
mod texture_views;
mod transition;

pub use self::buffer::*;
pub(crate) use self::buffer_state::*;
pub use self::heap::{Heap, MemoryRequirements};
pub(crate) use self::owned::{KeepAlive, Named, Owned};
pub use self::sampler::Sampler;
pub use self::texture::Texture;
pub use self::transition::Transition;

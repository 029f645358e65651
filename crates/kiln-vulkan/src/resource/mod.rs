//! The handles to buffers, textures, samplers and heaps.

mod buffer;
mod heap;
mod orphaning;
mod owned;
mod sampler;
mod texture;
mod transition;

pub use self::buffer::{Buffer, BufferDesc, BufferSlice};
pub use self::heap::{Heap, MemoryRequirements};
pub(crate) use self::orphaning::{BufferArenas, BufferState, use_published};
pub(crate) use self::owned::{KeepAlive, Named, Owned};
pub use self::sampler::Sampler;
pub(crate) use self::sampler::{SamplerState, Samplers};
pub use self::texture::Texture;
pub use self::transition::Transition;

//! The front door: a device with its queue, memory and pipeline cache.

mod acceleration;
mod adopt;
mod frames;
mod handle;
mod options;
mod resources;

pub use self::handle::Gpu;
pub use self::options::GpuOptions;

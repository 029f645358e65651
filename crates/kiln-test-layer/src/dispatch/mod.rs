//! What the layer keeps for each instance and device: the functions one layer down, and its state.

mod device;
mod instance;
pub(crate) mod link;
mod memory;
mod queues;
mod registry;
mod scheduler;
mod scribble;

pub(crate) use device::Device;
pub(crate) use instance::Instance;
pub(crate) use memory::Resource;

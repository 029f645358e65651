//! Ways in which a test makes a device stricter than its driver.

mod device;
mod driver;
mod memory;

pub use device::{DynamicState3, Format, Pose};
pub use driver::DriverIdentity;
pub use memory::{MemoryHeap, MemoryLayout, MemoryType};

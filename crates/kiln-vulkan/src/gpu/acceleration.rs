//! Making acceleration structures.

use super::handle::Gpu;
use crate::acceleration::{AccelerationStructure, StructureDesc};
use crate::error::Result;

impl Gpu {
    /// Makes an empty acceleration structure, which needs
    /// [`Capability::RayQuery`](crate::Capability::RayQuery).
    pub fn acceleration_structure(&self, desc: StructureDesc<'_>) -> Result<AccelerationStructure> {
        AccelerationStructure::new(self.context(), &desc)
    }
}

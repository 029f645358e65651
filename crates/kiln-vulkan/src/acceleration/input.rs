//! What a structure is built from.

use ash::vk;

use super::geometry::StructureGeometry;
use super::structure::AccelerationStructure;
use crate::context::GpuId;
use crate::error::{ResourceError, Result};

/// What a structure is built from. A slice, array or `Vec` of either kind converts to it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum StructureInput<'a> {
    /// For a bottom-level structure.
    Geometry(&'a [StructureGeometry<'a>]),
    /// For a top-level structure.
    Instances(&'a [StructureInstance<'a>]),
}

macro_rules! input_from {
    ($variant:ident, $item:ident) => {
        impl<'a> From<&'a [$item<'a>]> for StructureInput<'a> {
            fn from(items: &'a [$item<'a>]) -> Self {
                Self::$variant(items)
            }
        }

        impl<'a, const N: usize> From<&'a [$item<'a>; N]> for StructureInput<'a> {
            fn from(items: &'a [$item<'a>; N]) -> Self {
                Self::$variant(items)
            }
        }

        impl<'a> From<&'a Vec<$item<'a>>> for StructureInput<'a> {
            fn from(items: &'a Vec<$item<'a>>) -> Self {
                Self::$variant(items)
            }
        }
    };
}

input_from!(Geometry, StructureGeometry);
input_from!(Instances, StructureInstance);

/// A bottom-level structure, placed in a top-level one.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct StructureInstance<'a> {
    pub(super) structure: &'a AccelerationStructure,
    transform: [[f32; 4]; 3],
    id: u32,
    mask: u8,
    is_double_sided: bool,
}

impl<'a> StructureInstance<'a> {
    /// An instance at the origin, with the id 0, that every ray can hit.
    pub fn new(structure: &'a AccelerationStructure) -> Self {
        let transform = [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0]];
        Self { structure, transform, id: 0, mask: u8::MAX, is_double_sided: false }
    }

    /// Sets the first three rows of the matrix from its own space to the world's.
    pub fn transform(self, rows: [[f32; 4]; 3]) -> Self {
        Self { transform: rows, ..self }
    }

    /// Sets the custom index that shaders see, which has 24 bits.
    pub fn id(self, id: u32) -> Self {
        Self { id, ..self }
    }

    /// Lets only those rays hit it whose mask shares a bit with this.
    pub fn mask(self, mask: u8) -> Self {
        Self { mask, ..self }
    }

    /// With `true`, rays that cull back or front faces hit both sides of it.
    pub fn double_sided(self, is_double_sided: bool) -> Self {
        Self { is_double_sided, ..self }
    }

    /// A `VkAccelerationStructureInstanceKHR`.
    pub(super) fn to_words(self, gpu: GpuId) -> Result<[u32; 16]> {
        let part = self.structure.0.on(gpu)?;
        let name = self.structure.name();
        if part.is_top_level() {
            let fix = "an instance is of a bottom-level structure";
            return Err(ResourceError::wrong_use(name, "instanced", fix));
        } else if self.id >> 24 != 0 {
            return Err(ResourceError::invalid(name, "id", "must fit in 24 bits").into());
        }
        let flags = match self.is_double_sided {
            true => vk::GeometryInstanceFlagsKHR::TRIANGLE_FACING_CULL_DISABLE.as_raw(),
            false => 0,
        };
        let [low, high] = bytemuck::cast(part.address);
        let [x, y, z] = self.transform.map(|row| row.map(f32::to_bits));
        Ok(bytemuck::cast([
            x,
            y,
            z,
            [self.id | u32::from(self.mask) << 24, flags << 24, low, high],
        ]))
    }
}

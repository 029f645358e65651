//! The triangles and boxes of a bottom-level structure.

use ash::vk;

use crate::desc::{IndexFormat, VertexFormat};
use crate::device::Device;
use crate::error::{ResourceError, Result};
use crate::raw::ToVk;
use crate::resource::BufferSlice;

const BOX_SIZE: u64 = size_of::<vk::AabbPositionsKHR>() as u64;

/// Some triangles or boxes. They are opaque unless they are said not to be.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct StructureGeometry<'a> {
    data: BufferSlice<'a>,
    primitive: Primitive,
    indices: Option<(BufferSlice<'a>, IndexFormat)>,
    is_opaque: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Primitive {
    Triangle { format: VertexFormat, stride: u32 },
    Box,
}

impl<'a> StructureGeometry<'a> {
    /// A triangle for each three vertices, whose positions are `stride` bytes apart.
    pub fn triangles(
        positions: impl Into<BufferSlice<'a>>,
        format: VertexFormat,
        stride: u32,
    ) -> Self {
        let primitive = Primitive::Triangle { format, stride };
        Self { data: positions.into(), primitive, indices: None, is_opaque: true }
    }

    /// A box for each six `f32`s: its least corner, then its greatest. Shaders say what is hit in it.
    pub fn boxes(corners: impl Into<BufferSlice<'a>>) -> Self {
        Self { data: corners.into(), primitive: Primitive::Box, indices: None, is_opaque: true }
    }

    /// Makes a triangle of each three of these indices instead.
    pub fn indices(self, indices: impl Into<BufferSlice<'a>>, format: IndexFormat) -> Self {
        Self { indices: Some((indices.into(), format)), ..self }
    }

    /// With `false`, a hit counts only once the shader confirms it, as for an alpha test.
    pub fn opaque(self, is_opaque: bool) -> Self {
        Self { is_opaque, ..self }
    }

    /// Checks it, and gives its shape and the addresses of its data and indices.
    ///
    /// `locate` gives the address and size of a slice that must have some alignment.
    pub(super) fn resolve(
        &self,
        mut locate: impl FnMut(BufferSlice<'_>, u64) -> Result<(u64, u64)>,
    ) -> Result<(Shape, [u64; 2])> {
        let refuse = |field, problem: &str| {
            Err(ResourceError::invalid(self.data.buffer.name(), field, problem).into())
        };
        let (primitive, is_opaque) = (self.primitive, self.is_opaque);
        let Primitive::Triangle { format, stride } = primitive else {
            let (address, size) = locate(self.data, 8)?;
            if self.indices.is_some() {
                return refuse("indices", "are for triangles, and not boxes");
            }
            let name = self.data.buffer.name();
            ResourceError::check_alignment(name, "the size of the boxes", size, BOX_SIZE)?;
            let (count, vertices, indices) = (size / BOX_SIZE, 0, None);
            return Ok((
                Shape::Geometry { primitive, count, vertices, indices, is_opaque },
                [address, 0],
            ));
        };
        if stride < format.size() || stride % format.alignment() != 0 {
            return refuse("stride", "must hold a position, and keep the next one aligned");
        }
        let (address, size) = locate(self.data, format.alignment().into())?;
        let spare = size.checked_sub(format.size().into());
        let vertices = spare.map_or(0, |spare| spare / u64::from(stride) + 1);
        let (index_address, corners) = match self.indices {
            Some((slice, format)) => {
                let (address, size) = locate(slice, format.size().into())?;
                (address, size / u64::from(format.size()))
            }
            None => (0, vertices),
        };
        if corners % 3 != 0 || corners > 0 && vertices == 0 {
            return refuse("triangles", "must each have three vertices");
        }
        let (count, indices) = (corners / 3, self.indices.map(|(_, format)| format));
        let shape = Shape::Geometry { primitive, count, vertices, indices, is_opaque };
        Ok((shape, [address, index_address]))
    }
}

/// All that a structure's size depends on, and that a refit must keep, of one part of its input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    Geometry {
        primitive: Primitive,
        count: u64,
        vertices: u64,
        indices: Option<IndexFormat>,
        is_opaque: bool,
    },
    Instances(u64),
}

impl Shape {
    /// How many triangles, boxes or instances it has.
    pub(super) fn count(self) -> u64 {
        match self {
            Self::Geometry { count, .. } | Self::Instances(count) => count,
        }
    }

    /// Checks that `device` can build `all` as one structure, called `name`.
    pub(super) fn check(device: &Device, name: &str, all: &[Self]) -> Result<()> {
        let limits = &device.capabilities().properties().acceleration_structure;
        let refuse = |field, problem| Err(ResourceError::invalid(name, field, problem).into());
        let (field, most) = match all.first() {
            None => return refuse("geometry", "must not be empty".to_owned()),
            Some(Self::Instances(_)) => ("instances", limits.max_instance_count),
            Some(Self::Geometry { .. }) => ("primitives", limits.max_primitive_count),
        };
        let most = most.min(u32::MAX.into());
        if all.iter().map(|shape| shape.count()).sum::<u64>() > most {
            return refuse(field, format!("must be at most {most} on this device"));
        } else if all.len() as u64 > limits.max_geometry_count {
            return refuse(
                "geometry",
                format!("must have at most {} parts", limits.max_geometry_count),
            );
        } else if all.iter().any(|shape| shape.format().is_some() != all[0].format().is_some()) {
            return refuse("geometry", "must be all triangles or all boxes".to_owned());
        }
        let is_unsupported = |format: &VertexFormat| {
            let features = device.format_properties(format.to_vk()).buffer_features;
            !features.contains(vk::FormatFeatureFlags::ACCELERATION_STRUCTURE_VERTEX_BUFFER_KHR)
        };
        match all.iter().filter_map(|shape| shape.format()).find(is_unsupported) {
            Some(format) => refuse("positions", format!("cannot be {format:?} on this device")),
            None => Ok(()),
        }
    }

    fn format(self) -> Option<VertexFormat> {
        match self {
            Self::Geometry { primitive: Primitive::Triangle { format, .. }, .. } => Some(format),
            _ => None,
        }
    }

    pub(super) fn to_vk(
        self,
        addresses: [u64; 2],
    ) -> vk::AccelerationStructureGeometryKHR<'static> {
        let [data, index_data] =
            addresses.map(|device_address| vk::DeviceOrHostAddressConstKHR { device_address });
        let raw = vk::AccelerationStructureGeometryKHR::default();
        let mut parts = vk::AccelerationStructureGeometryDataKHR::default();
        let Self::Geometry { primitive, vertices, indices, is_opaque, .. } = self else {
            parts.instances =
                vk::AccelerationStructureGeometryInstancesDataKHR::default().data(data);
            return raw.geometry_type(vk::GeometryTypeKHR::INSTANCES).geometry(parts);
        };
        let kind = match primitive {
            Primitive::Box => {
                let boxes = vk::AccelerationStructureGeometryAabbsDataKHR::default();
                parts.aabbs = boxes.data(data).stride(BOX_SIZE);
                vk::GeometryTypeKHR::AABBS
            }
            Primitive::Triangle { format, stride } => {
                parts.triangles = vk::AccelerationStructureGeometryTrianglesDataKHR::default()
                    .vertex_format(format.to_vk())
                    .vertex_data(data)
                    .vertex_stride(stride.into())
                    .max_vertex(vertices.saturating_sub(1).try_into().unwrap_or(u32::MAX))
                    .index_data(index_data)
                    .index_type(match indices.map(IndexFormat::size) {
                        None => vk::IndexType::NONE_KHR,
                        Some(2) => vk::IndexType::UINT16,
                        Some(_) => vk::IndexType::UINT32,
                    });
                vk::GeometryTypeKHR::TRIANGLES
            }
        };
        let flags = if is_opaque { vk::GeometryFlagsKHR::OPAQUE } else { Default::default() };
        raw.geometry_type(kind).geometry(parts).flags(flags)
    }
}

//! The handle to an acceleration structure.

use std::fmt;
use std::sync::Arc;

use ash::vk::{self, BuildAccelerationStructureFlagsKHR as Flags};

use super::geometry::{Shape, StructureGeometry};
use super::history::History;
use crate::capability::Capability;
use crate::context::Context;
use crate::device::Device;
use crate::error::{ResourceError, Result, VkResultExt};
use crate::memory::{BufferKind, ResourceId};
use crate::resource::{Buffer, BufferDesc, BufferState, KeepAlive, Named, Owned};

/// An acceleration structure to be made.
#[derive(Clone, Debug)]
#[must_use]
pub struct StructureDesc<'a> {
    name: String,
    room: Room<'a>,
    flags: Flags,
}

#[derive(Clone, Copy, Debug)]
enum Room<'a> {
    Geometry(&'a [StructureGeometry<'a>]),
    Instances(u32),
}

impl<'a> StructureDesc<'a> {
    /// A bottom-level structure with room for `geometry`, whose contents are not read yet.
    pub fn bottom_level(geometry: &'a [StructureGeometry<'a>]) -> Self {
        Self::new(Room::Geometry(geometry))
    }

    /// A top-level structure with room for so many instances.
    pub fn top_level(max_instances: u32) -> Self {
        Self::new(Room::Instances(max_instances))
    }

    fn new(room: Room<'a>) -> Self {
        Self { name: "unnamed structure".into(), room, flags: Flags::PREFER_FAST_TRACE }
    }

    /// Sets the name, which is shown in errors and debuggers.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Allows [refits](crate::StructureBuild::refit).
    pub fn refittable(self) -> Self {
        Self { flags: self.flags | Flags::ALLOW_UPDATE, ..self }
    }

    /// Allows [compaction](crate::Commands::compacted_size).
    pub fn compactable(self) -> Self {
        Self { flags: self.flags | Flags::ALLOW_COMPACTION, ..self }
    }

    /// Prefers quick builds to quick searches, for a structure that is built every frame.
    pub fn fast_build(self) -> Self {
        Self { flags: self.flags & !Flags::PREFER_FAST_TRACE | Flags::PREFER_FAST_BUILD, ..self }
    }
}

/// A bottom-level or top-level acceleration structure. Clones are the same structure.
///
/// It holds nothing until it is [built](crate::Commands::build_structures). A top-level structure
/// keeps alive the structures that it was last built from.
#[derive(Clone)]
pub struct AccelerationStructure(pub(crate) Owned<StructureState>, Buffer);

pub(crate) struct StructureState {
    pub(crate) raw: vk::AccelerationStructureKHR,
    pub(super) address: u64,
    pub(super) kind: Kind,
    pub(super) history: Arc<History>,
    pub(crate) buffer: Arc<BufferState>,
    _buffer_alive: KeepAlive,
    device: Device,
}

/// What a structure shares with its compacted copies.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Kind {
    pub(super) level: vk::AccelerationStructureTypeKHR,
    pub(super) flags: Flags,
    /// With room to align it.
    scratch_size: u64,
}

impl Kind {
    /// The sizes that a build of `shapes`, which have been checked, needs.
    pub(super) fn sizes(
        self,
        device: &Device,
        shapes: &[Shape],
    ) -> vk::AccelerationStructureBuildSizesInfoKHR<'static> {
        let geometries: Vec<_> = shapes.iter().map(|shape| shape.to_vk([0; 2])).collect();
        let counts: Vec<_> = shapes.iter().map(|shape| shape.count() as u32).collect();
        let (info, mut sizes) = (self.build_info().geometries(&geometries), Default::default());
        let (functions, on) = (
            &device.extensions().acceleration_structure,
            vk::AccelerationStructureBuildTypeKHR::DEVICE,
        );
        // SAFETY: there is a count for each geometry, and all are within the device's limits.
        unsafe { functions.get_acceleration_structure_build_sizes(on, &info, &counts, &mut sizes) };
        sizes
    }

    pub(super) fn build_info<'a>(self) -> vk::AccelerationStructureBuildGeometryInfoKHR<'a> {
        vk::AccelerationStructureBuildGeometryInfoKHR::default().ty(self.level).flags(self.flags)
    }
}

pub(super) fn scratch_alignment(device: &Device) -> u64 {
    let limits = &device.capabilities().properties().acceleration_structure;
    limits.min_acceleration_structure_scratch_offset_alignment.max(1).into()
}

impl AccelerationStructure {
    pub(crate) fn new(context: &Arc<Context>, desc: &StructureDesc<'_>) -> Result<Self> {
        let device = &context.device;
        device.capabilities().require(&[Capability::RayQuery])?;
        let shape_of = |geometry: &StructureGeometry<'_>| {
            let resolved = geometry.resolve(|slice, _| {
                let buffer = slice.buffer.0.on(context.gpu)?;
                buffer.with_current(|storage| Ok((0, storage.slice(slice.range())?.size)))
            });
            resolved.map(|(shape, _)| shape)
        };
        let (level, shapes) = match desc.room {
            Room::Geometry(all) => (
                vk::AccelerationStructureTypeKHR::BOTTOM_LEVEL,
                all.iter().map(shape_of).collect::<Result<_>>()?,
            ),
            Room::Instances(count) => {
                (vk::AccelerationStructureTypeKHR::TOP_LEVEL, vec![Shape::Instances(count.into())])
            }
        };
        Shape::check(device, &desc.name, &shapes)?;
        let mut kind = Kind { level, flags: desc.flags, scratch_size: 0 };
        let sizes = kind.sizes(device, &shapes);
        kind.scratch_size =
            sizes.build_scratch_size.max(sizes.update_scratch_size) + scratch_alignment(device);
        Self::with_size(context, &desc.name, kind, sizes.acceleration_structure_size)
    }

    pub(super) fn with_size(
        context: &Arc<Context>,
        name: &str,
        kind: Kind,
        size: u64,
    ) -> Result<Self> {
        context.transfers.reclaim(size);
        let buffer =
            Buffer::new(context, &BufferDesc::new(BufferKind::Fixed, size).name(name), &[])?;
        let span = buffer.0.state.with_current(|storage| storage.span());
        let info = vk::AccelerationStructureCreateInfoKHR::default()
            .buffer(span.buffer)
            .offset(span.offset)
            .size(span.size)
            .ty(kind.level);
        let (device, functions) =
            (&context.device, &context.device.extensions().acceleration_structure);
        // SAFETY: a fixed buffer starts its Vulkan buffer, which has every usage.
        let raw = unsafe { functions.create_acceleration_structure(&info, None) }
            .or_fail("vkCreateAccelerationStructureKHR")?;
        let info =
            vk::AccelerationStructureDeviceAddressInfoKHR::default().acceleration_structure(raw);
        // SAFETY: the structure is alive, and no other thread has seen it.
        let address = unsafe {
            device.set_name(raw, name);
            functions.get_acceleration_structure_device_address(&info)
        };
        let state = StructureState {
            raw,
            address,
            kind,
            history: History::new(),
            buffer: Arc::clone(&buffer.0.state),
            _buffer_alive: buffer.0.keep_alive(),
            device: device.clone(),
        };
        Ok(Self(Owned::new(context, state), buffer))
    }

    /// Its name.
    pub fn name(&self) -> &str {
        self.1.name()
    }

    /// Whether it holds instances, and not geometry.
    pub fn is_top_level(&self) -> bool {
        self.0.state.is_top_level()
    }

    /// The bytes of device memory that it takes.
    pub fn size(&self) -> u64 {
        self.1.size()
    }

    /// The bytes of [scratch](crate::StructureBuild::scratch) that serve any build or refit of it,
    /// at any offset.
    pub fn scratch_size(&self) -> u64 {
        self.0.state.kind.scratch_size
    }

    /// The Vulkan structure.
    pub fn raw(&self) -> vk::AccelerationStructureKHR {
        self.0.state.raw
    }

    /// The buffer that it is tracked through. Nothing else may write it.
    #[doc(hidden)]
    pub fn buffer(&self) -> &Buffer {
        &self.1
    }

    /// The buffers of the structures that its latest build refers to.
    #[doc(hidden)]
    pub fn parts(&self) -> Vec<ResourceId> {
        let latest = self.0.state.history.latest();
        latest.iter().flat_map(|contents| &contents.parts).map(|(id, _)| *id).collect()
    }
}

impl StructureState {
    pub(crate) fn is_top_level(&self) -> bool {
        self.kind.level == vk::AccelerationStructureTypeKHR::TOP_LEVEL
    }

    /// Whether a build of it has been recorded, and not abandoned.
    pub(crate) fn is_built(&self) -> bool {
        self.history.is_built()
    }

    /// Checks that it was made with `flag`, which `fix` says how to ask for.
    pub(super) fn check_flag(
        &self,
        flag: Flags,
        action: &'static str,
        fix: &'static str,
    ) -> Result<()> {
        match self.kind.flags.contains(flag) {
            true => Ok(()),
            false => Err(ResourceError::wrong_use(self.name(), action, fix)),
        }
    }
}

impl Named for StructureState {
    fn name(&self) -> &str {
        self.buffer.name()
    }
}

impl Drop for StructureState {
    fn drop(&mut self) {
        let functions = &self.device.extensions().acceleration_structure;
        // SAFETY: structures are retired, so the GPU has finished with it.
        unsafe { functions.destroy_acceleration_structure(self.raw, None) };
    }
}

impl From<&AccelerationStructure> for ResourceId {
    fn from(structure: &AccelerationStructure) -> Self {
        structure.buffer().into()
    }
}

impl PartialEq for AccelerationStructure {
    fn eq(&self, other: &Self) -> bool {
        self.1 == other.1
    }
}

impl Eq for AccelerationStructure {}

impl fmt::Debug for AccelerationStructure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("AccelerationStructure").field(&self.name()).finish()
    }
}

//! Building and refitting.

use std::ops::Range;
use std::sync::Arc;

use ahash::{AHashMap, AHashSet};
use ash::vk::{self, AccessFlags2 as Mask, BuildAccelerationStructureFlagsKHR as Flags};

use super::geometry::Shape;
use super::history::Contents;
use super::input::{StructureInput, StructureInstance};
use super::structure::{AccelerationStructure, StructureState, scratch_alignment};
use crate::access::Access;
use crate::context::Context;
use crate::error::{ResourceError, Result};
use crate::memory::{MemoryUsage, ResourceId};
use crate::resource::{BufferSlice, KeepAlive, Named};
use crate::track::ResourceUse;
use crate::transfer::Encoder;

/// One build, for [`Commands::build_structures`](crate::Commands::build_structures).
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct StructureBuild<'a> {
    structure: &'a AccelerationStructure,
    input: StructureInput<'a>,
    scratch: Option<BufferSlice<'a>>,
    is_refit: bool,
}

impl<'a> StructureBuild<'a> {
    /// Fills `structure` from `input`, which must fit the room that it was made with.
    pub fn new(structure: &'a AccelerationStructure, input: impl Into<StructureInput<'a>>) -> Self {
        Self { structure, input: input.into(), scratch: None, is_refit: false }
    }

    /// Moves what the structure holds, which is quicker than building it anew.
    ///
    /// The input must have the counts, formats and indices of the last build.
    pub fn refit(self) -> Self {
        Self { is_refit: true, ..self }
    }

    /// Lends the build [enough](AccelerationStructure::scratch_size) of a storage buffer to work
    /// in, such as a render graph's transient. Otherwise Kiln finds it some memory.
    pub fn scratch(self, scratch: impl Into<BufferSlice<'a>>) -> Self {
        Self { scratch: Some(scratch.into()), ..self }
    }

    /// What is built.
    #[doc(hidden)]
    pub fn structure(&self) -> &'a AccelerationStructure {
        self.structure
    }

    /// Whether it has been lent scratch memory.
    #[doc(hidden)]
    pub fn has_scratch(&self) -> bool {
        self.scratch.is_some()
    }
}

/// A build that has been checked, with everything located.
struct Prepared<'a> {
    state: &'a StructureState,
    contents: Arc<Contents>,
    geometries: Vec<vk::AccelerationStructureGeometryKHR<'static>>,
    ranges: Vec<vk::AccelerationStructureBuildRangeInfoKHR>,
    is_refit: bool,
    scratch: u64,
    uses: Vec<Option<ResourceUse>>,
}

struct Preparer<'a> {
    context: &'a Context,
    encoder: &'a mut Encoder,
    /// Those of the build in hand.
    uses: Vec<Option<ResourceUse>>,
    /// The addresses that all the builds read, and those that they were lent to write.
    inputs: Vec<Range<u64>>,
    scratches: Vec<Range<u64>>,
}

/// Records `builds`, the bottom-level ones first, outside any rendering scope.
pub(crate) fn record_builds(
    context: &Context,
    encoder: &mut Encoder,
    builds: &[StructureBuild<'_>],
) -> Result<()> {
    let mut targets = AHashSet::new();
    if let Some(again) = builds.iter().find(|it| !targets.insert(ResourceId::from(it.structure))) {
        let fix = "it is named twice in one call";
        return Err(ResourceError::wrong_use(again.structure.name(), "built", fix));
    }
    let (uses, inputs, scratches) = Default::default();
    let mut preparer = Preparer { context, encoder, uses, inputs, scratches };
    let prepared = builds.iter().map(|build| preparer.prepare(build, &targets));
    let (top, bottom): (Vec<_>, Vec<_>) =
        prepared.collect::<Result<Vec<_>>>()?.into_iter().partition(|it| it.state.is_top_level());
    [bottom, top].iter().filter(|it| !it.is_empty()).try_for_each(|it| record(context, encoder, it))
}

fn record(context: &Context, encoder: &mut Encoder, builds: &[Prepared<'_>]) -> Result<()> {
    use vk::BuildAccelerationStructureModeKHR as Mode;
    let infos: Vec<_> = (builds.iter())
        .map(|build| {
            let info = (build.state.kind.build_info())
                .geometries(&build.geometries)
                .dst_acceleration_structure(build.state.raw)
                .scratch_data(vk::DeviceOrHostAddressKHR { device_address: build.scratch });
            match build.is_refit {
                true => info.mode(Mode::UPDATE).src_acceleration_structure(build.state.raw),
                false => info.mode(Mode::BUILD),
            }
        })
        .collect();
    let ranges: Vec<_> = builds.iter().map(|build| &build.ranges[..]).collect();
    let uses: Vec<_> = builds.iter().flat_map(|build| &build.uses).copied().collect();
    let functions = &context.device.extensions().acceleration_structure;
    // SAFETY: each build was checked against its structure and the device, and no scratch memory
    // overlaps anything else. Indices are trusted, as those of a draw are.
    write_structures(encoder, &uses, |list| unsafe {
        functions.cmd_build_acceleration_structures(list, &infos, &ranges);
    })?;
    for build in builds {
        build.state.history.add(&mut encoder.list, Arc::clone(&build.contents));
    }
    Ok(())
}

/// Records a command that writes structures, between barriers over every use of any structure.
pub(super) fn write_structures(
    encoder: &mut Encoder,
    uses: &[Option<ResourceUse>],
    record: impl FnOnce(vk::CommandBuffer),
) -> Result<()> {
    let any_read = Access { mask: Mask::ACCELERATION_STRUCTURE_READ_KHR, ..Access::ALL_EXECUTION };
    encoder.tracker.order(Access::ALL_EXECUTION, Access::BUILD_TARGET);
    encoder.command(uses, |_, list| record(list))?;
    encoder.tracker.order(Access::BUILD_TARGET, any_read.union(Access::BUILD_TARGET));
    Ok(())
}

/// The use of a structure's own buffer.
///
/// # Safety
/// The result is used only under a pin that is already held.
pub(super) unsafe fn use_of(state: &StructureState, access: Access) -> Option<ResourceUse> {
    // SAFETY: by the caller's promise.
    Some(ResourceUse::buffer(unsafe { state.buffer.storage() }, access))
}

impl Preparer<'_> {
    /// `targets` are the structures of all the builds in the call.
    fn prepare<'a>(
        &mut self,
        build: &StructureBuild<'a>,
        targets: &AHashSet<ResourceId>,
    ) -> Result<Prepared<'a>> {
        let (state, device) = (build.structure.0.on(self.context.gpu)?, &self.context.device);
        let refuse = |action, fix| Err(ResourceError::wrong_use(state.name(), action, fix));
        let (located, parts) = match (build.input, state.is_top_level()) {
            (StructureInput::Geometry(all), false) => {
                let mut read = |slice: BufferSlice<'_>, alignment| self.read(slice, alignment);
                (all.iter().map(|it| it.resolve(&mut read)).collect::<Result<_>>()?, Vec::new())
            }
            (StructureInput::Instances(all), true) => {
                let shape = Shape::Instances(all.len() as u64);
                (vec![(shape, [self.send_instances(all)?, 0])], parts_of(all, targets)?)
            }
            _ => {
                return refuse("built", "a top level takes instances, and a bottom level geometry");
            }
        };
        let shapes: Vec<_> = located.iter().map(|(shape, _)| *shape).collect();
        Shape::check(device, state.name(), &shapes)?;

        let sizes = state.kind.sizes(device, &shapes);
        let scratch_size = if build.is_refit {
            state.check_flag(Flags::ALLOW_UPDATE, "refitted", "make it `refittable`")?;
            match state.history.latest() {
                None => return refuse("refitted", "build it first"),
                Some(last) if last.shapes != shapes => {
                    return refuse("refitted", "its counts or formats have changed; build it anew");
                }
                Some(_) => sizes.update_scratch_size,
            }
        } else if sizes.acceleration_structure_size > build.structure.size() {
            return refuse("built", "the input needs more room than it has; make another");
        } else {
            sizes.build_scratch_size
        };
        let scratch = self.scratch(build.scratch, scratch_size)?;
        // SAFETY: the list's pin is held, and outlives its tracker.
        self.uses.push(unsafe { use_of(state, Access::BUILD_TARGET) });

        let range = vk::AccelerationStructureBuildRangeInfoKHR::default();
        Ok(Prepared {
            state,
            geometries: located.iter().map(|(shape, addresses)| shape.to_vk(*addresses)).collect(),
            ranges: shapes
                .iter()
                .map(|shape| range.primitive_count(shape.count() as u32))
                .collect(),
            contents: Arc::new(Contents { shapes, parts }),
            is_refit: build.is_refit,
            scratch,
            uses: std::mem::take(&mut self.uses),
        })
    }

    /// The addresses of a slice that is used with `access`.
    fn locate(&mut self, slice: BufferSlice<'_>, access: Access) -> Result<Range<u64>> {
        // SAFETY: the list's pin is held, and outlives its tracker.
        let storage = unsafe { slice.buffer.0.on(self.context.gpu)?.storage() };
        if access.writes() {
            storage.check_writable()?;
        }
        storage.use_until(slice.range(), self.encoder.list.pin.end());
        self.uses.push(storage.is_tracked().then(|| ResourceUse::buffer(storage, access)));
        let span = storage.slice(slice.range())?;
        // SAFETY: the pin keeps the storage.
        unsafe { span.address(&self.context.device) }.map(|start| start..start + span.size)
    }

    fn read(&mut self, slice: BufferSlice<'_>, alignment: u64) -> Result<(u64, u64)> {
        let (bytes, name) = (self.locate(slice, Access::BUILD_INPUT)?, slice.buffer.name());
        ResourceError::check_alignment(name, "the input's offset", slice.range().start, alignment)?;
        check_apart(name, &bytes, &self.scratches)?;
        self.inputs.push(bytes.clone());
        Ok((bytes.start, bytes.end - bytes.start))
    }

    /// The address of `size` aligned bytes, in `lent` or else in a block that the list keeps.
    fn scratch(&mut self, lent: Option<BufferSlice<'_>>, size: u64) -> Result<u64> {
        let (device, alignment) = (&self.context.device, scratch_alignment(&self.context.device));
        let Some(slice) = lent else {
            let block = self.context.memory.block(MemoryUsage::Device, size + alignment)?;
            // SAFETY: the block is alive.
            let start = unsafe { block.span.address(device) }?;
            self.encoder.list.keep(block);
            return Ok(start.next_multiple_of(alignment));
        };
        let (bytes, name) = (self.locate(slice, Access::BUILD_TARGET)?, slice.buffer.name());
        let start = bytes.start.next_multiple_of(alignment);
        let needed = 0..start - bytes.start + size;
        ResourceError::check_range(name, "bytes of scratch", needed, bytes.end - bytes.start)?;
        let used = start..start + size;
        check_apart(name, &used, &self.scratches)?;
        check_apart(name, &used, &self.inputs)?;
        self.scratches.push(used);
        Ok(start)
    }

    /// Copies `instances` to where the GPU reads them, and returns that address.
    fn send_instances(&mut self, instances: &[StructureInstance<'_>]) -> Result<u64> {
        let words = instances.iter().map(|instance| instance.to_words(self.context.gpu));
        let words: Vec<_> = words.collect::<Result<_>>()?;
        let bytes: &[u8] = bytemuck::cast_slice(&words);
        let block = self.context.memory.block(MemoryUsage::Stream, bytes.len() as u64)?;
        // SAFETY: the block is alive, host-visible, large enough and ours alone.
        let address = unsafe {
            block.write(0, bytes);
            block.span.address(&self.context.device)
        };
        self.encoder.list.keep(block);
        address
    }
}

/// Each structure that `instances` name, which must be built by now or be among `targets`.
fn parts_of(
    instances: &[StructureInstance<'_>],
    targets: &AHashSet<ResourceId>,
) -> Result<Vec<(ResourceId, KeepAlive)>> {
    let parts: AHashMap<ResourceId, _> =
        instances.iter().map(|instance| (instance.structure.into(), instance.structure)).collect();
    let keep = |(id, part): (ResourceId, &AccelerationStructure)| match targets.contains(&id)
        || part.0.state.is_built()
    {
        true => Ok((id, part.0.keep_alive())),
        false => Err(ResourceError::wrong_use(part.name(), "instanced", "build it first")),
    };
    parts.into_iter().map(keep).collect()
}

fn check_apart(name: &str, bytes: &Range<u64>, others: &[Range<u64>]) -> Result<()> {
    if others.iter().any(|other| other.start < bytes.end && bytes.start < other.end) {
        let fix = "builds in one call run together, so give each scratch bytes of its own";
        return Err(ResourceError::wrong_use(name, "shared", fix));
    }
    Ok(())
}

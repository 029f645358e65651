//! Barriers gathered into one `vkCmdPipelineBarrier2`.

use ash::vk::{self, AccessFlags2 as Mask, PipelineStageFlags2 as Stages};

use super::touch::RecordedBarrier;
use super::usage::TrackedResource;
use crate::access::{Access, Barrier, SubresourceRange};
use crate::capability::{Capability, QueueKind};
use crate::device::Device;

pub(crate) struct Batch {
    /// Each with the mips and layers that it covers. With no resource, it covers all memory.
    barriers: Vec<(Option<TrackedResource>, SubresourceRange, Barrier)>,
    // The same for Vulkan. They are empty between calls, and only keep their capacity.
    globals: Vec<vk::MemoryBarrier2<'static>>,
    buffers: Vec<vk::BufferMemoryBarrier2<'static>>,
    images: Vec<vk::ImageMemoryBarrier2<'static>>,
    /// Stages that this device lacks.
    missing_stages: Stages,
    /// Those, and the stages that the current queue lacks. No barrier may name any.
    forbidden_stages: Stages,
    /// Barriers emitted so far.
    pub(crate) count: u64,
    pub(crate) log: Option<Vec<RecordedBarrier>>,
}

impl Batch {
    pub(crate) fn new(device: &Device) -> Self {
        let tessellation =
            Stages::TESSELLATION_CONTROL_SHADER | Stages::TESSELLATION_EVALUATION_SHADER;
        let missing_stages = [
            (Capability::Tessellation, tessellation),
            (Capability::Geometry, Stages::GEOMETRY_SHADER),
            (Capability::MeshShaders, Stages::TASK_SHADER_EXT | Stages::MESH_SHADER_EXT),
            (Capability::ConditionalRendering, Stages::CONDITIONAL_RENDERING_EXT),
            (Capability::RayQuery, Stages::ACCELERATION_STRUCTURE_BUILD_KHR),
        ]
        .into_iter()
        .filter(|&(capability, _)| !device.capabilities().has(capability))
        .fold(Stages::NONE, |all, (_, stages)| all | stages);
        let (barriers, globals, buffers, images) = Default::default();
        let forbidden_stages = missing_stages;
        Self {
            barriers,
            globals,
            buffers,
            images,
            missing_stages,
            forbidden_stages,
            count: 0,
            log: None,
        }
    }

    pub(super) fn set_queue(&mut self, queue: QueueKind) {
        let of_compute_queues = Stages::ALL_COMMANDS
            | Stages::DRAW_INDIRECT
            | Stages::COMPUTE_SHADER
            | Stages::ALL_TRANSFER
            | Stages::HOST
            | Stages::CONDITIONAL_RENDERING_EXT
            | Stages::ACCELERATION_STRUCTURE_BUILD_KHR;
        self.forbidden_stages = self.missing_stages;
        if queue == QueueKind::Compute {
            self.forbidden_stages |= !of_compute_queues;
        }
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.barriers.is_empty()
    }

    pub(crate) fn add_global(&mut self, barrier: Barrier) {
        self.barriers.push((None, SubresourceRange::SINGLE, barrier));
    }

    /// Adds a barrier, joined to the one before it if they are alike and side by side.
    pub(super) fn add(&mut self, resource: TrackedResource, range: SubresourceRange, it: Barrier) {
        self.add_apart(resource, range, it);
        while let [.., (Some(a), range, earlier), (Some(b), next, later)] = &mut self.barriers[..]
            && (a.address(), *earlier) == (b.address(), *later)
            && let Some(joined) = range.join(*next)
        {
            *range = joined;
            self.barriers.pop();
        }
    }

    #[inline(always)]
    pub(super) fn add_apart(&mut self, of: TrackedResource, range: SubresourceRange, it: Barrier) {
        self.barriers.push((Some(of), range, it));
    }

    /// Counts what a part emitted, and takes over what it left for the next command.
    pub(super) fn follow(&mut self, part: &mut Self) {
        self.count += part.count;
        if let Some(log) = &mut self.log {
            log.extend(part.log.iter().flatten());
        }
        self.barriers.append(&mut part.barriers);
    }

    /// # Safety
    /// `commands` is recording outside a rendering scope, and every resource is still pinned.
    #[inline]
    pub(crate) unsafe fn emit(&mut self, device: &Device, commands: vk::CommandBuffer) {
        if !self.is_empty() {
            // SAFETY: by the caller's promise.
            unsafe { self.emit_between(device, commands, [vk::QUEUE_FAMILY_IGNORED; 2]) };
        }
    }

    /// Emits the barriers as transfers of images from one queue family to another.
    ///
    /// # Safety
    /// As for [`emit`](Self::emit).
    pub(super) unsafe fn emit_between(
        &mut self,
        device: &Device,
        commands: vk::CommandBuffer,
        [from, to]: [u32; 2],
    ) {
        if self.is_empty() {
            return;
        }
        for &(resource, range, barrier) in &self.barriers {
            let Barrier { mut before, mut after } = barrier;
            if (before.stages | after.stages).intersects(self.forbidden_stages) {
                [before, after] = [before, after].map(|side| self.allowed(side));
            }
            macro_rules! barrier {
                ($kind:ident) => {
                    vk::$kind::default()
                        .src_stage_mask(before.stages)
                        .src_access_mask(before.mask)
                        .dst_stage_mask(after.stages)
                        .dst_access_mask(after.mask)
                };
            }
            match resource {
                None => self.globals.push(barrier!(MemoryBarrier2)),
                Some(TrackedResource::Buffer(storage)) => {
                    let span = storage.block.span;
                    let barrier = barrier!(BufferMemoryBarrier2).buffer(span.buffer);
                    self.buffers.push(barrier.offset(span.offset).size(span.size.max(1)));
                }
                Some(TrackedResource::Image(image)) => self.images.push(
                    barrier!(ImageMemoryBarrier2)
                        .image(image.raw)
                        .old_layout(image.layout(before.layout))
                        .new_layout(image.layout(after.layout))
                        .src_queue_family_index(from)
                        .dst_queue_family_index(to)
                        .subresource_range(image.barrier_range(range)),
                ),
            }
            if let Some(log) = &mut self.log {
                let resource = resource.map(|resource| resource.identity().id);
                log.push(RecordedBarrier { resource, range, barrier });
            }
        }
        let info = vk::DependencyInfo::default()
            .memory_barriers(&self.globals)
            .buffer_memory_barriers(&self.buffers)
            .image_memory_barriers(&self.images);
        // SAFETY: by the caller's promise; the tracker checked each layout against its image.
        unsafe { device.raw().cmd_pipeline_barrier2(commands, &info) };
        self.count += self.barriers.len() as u64;
        self.barriers.clear();
        self.globals.clear();
        self.buffers.clear();
        self.images.clear();
    }

    /// One side of a barrier, in terms that the device and the queue have.
    #[cold]
    fn allowed(&self, side: Access) -> Access {
        // These come with a kind of access that no other stage has.
        let special = Stages::CONDITIONAL_RENDERING_EXT | Stages::ACCELERATION_STRUCTURE_BUILD_KHR;
        let (forbidden, mut side) = (side.stages & self.forbidden_stages, side);
        if forbidden.is_empty() {
            return side;
        } else if self.forbidden_stages == self.missing_stages && !forbidden.intersects(special) {
            side.stages = side.stages & !forbidden | Stages::VERTEX_SHADER;
            return side;
        }
        let reads = side.mask != side.write_mask();
        let mask = |has: bool, mask| if has { mask } else { Mask::NONE };
        side.mask = mask(reads, Mask::MEMORY_READ) | mask(side.writes(), Mask::MEMORY_WRITE);
        Access { stages: Stages::ALL_COMMANDS, ..side }
    }
}

//! Barriers gathered into one `vkCmdPipelineBarrier2`.

use ash::vk::{self, PipelineStageFlags2 as Stages};
use smallvec::SmallVec;

use super::touch::RecordedBarrier;
use super::usage::TrackedResource;
use crate::access::{Access, Barrier, SubresourceRange};
use crate::capability::Capability;
use crate::device::Device;

pub(crate) struct Batch {
    /// Each with the mips and layers that it covers. With no resource, it covers all memory.
    barriers: Vec<(Option<TrackedResource>, SubresourceRange, Barrier)>,
    /// Stages that this device has no shaders for, and which no barrier may name.
    missing_stages: Stages,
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
        ]
        .into_iter()
        .filter(|&(capability, _)| !device.capabilities().has(capability))
        .fold(Stages::NONE, |all, (_, stages)| all | stages);
        Self { barriers: Vec::new(), missing_stages, count: 0, log: None }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.barriers.is_empty()
    }

    pub(crate) fn add_global(&mut self, barrier: Barrier) {
        self.barriers.push((None, SubresourceRange::SINGLE, barrier));
    }

    /// Adds a barrier, joined to the one before it if they are alike and side by side.
    pub(crate) fn add(
        &mut self,
        resource: TrackedResource,
        range: SubresourceRange,
        barrier: Barrier,
    ) {
        self.barriers.push((Some(resource), range, barrier));
        while let [.., (Some(a), range, earlier), (Some(b), next, later)] = &mut self.barriers[..]
            && (a.address(), *earlier) == (b.address(), *later)
            && let Some(joined) = range.join(*next)
        {
            *range = joined;
            self.barriers.pop();
        }
    }

    /// # Safety
    /// `commands` is recording outside a rendering scope, and every resource is still pinned.
    pub(crate) unsafe fn emit(&mut self, device: &Device, commands: vk::CommandBuffer) {
        if self.is_empty() {
            return;
        }
        let mut globals = SmallVec::<[_; 4]>::new();
        let mut buffers = SmallVec::<[_; 4]>::new();
        let mut images = SmallVec::<[_; 12]>::new();
        for (resource, range, Barrier { before, after }) in &self.barriers {
            macro_rules! barrier {
                ($kind:ident) => {
                    vk::$kind::default()
                        .src_stage_mask(self.stages(*before))
                        .src_access_mask(before.mask)
                        .dst_stage_mask(self.stages(*after))
                        .dst_access_mask(after.mask)
                };
            }
            match resource {
                None => globals.push(barrier!(MemoryBarrier2)),
                Some(TrackedResource::Buffer(storage)) => {
                    let span = storage.block.span;
                    let barrier = barrier!(BufferMemoryBarrier2).buffer(span.buffer);
                    buffers.push(barrier.offset(span.offset).size(span.size.max(1)));
                }
                Some(TrackedResource::Image(image)) => images.push(
                    barrier!(ImageMemoryBarrier2)
                        .image(image.raw)
                        .old_layout(image.layout(before.layout))
                        .new_layout(image.layout(after.layout))
                        .subresource_range(range.to_range(image.aspects())),
                ),
            }
        }
        let info = vk::DependencyInfo::default()
            .memory_barriers(&globals)
            .buffer_memory_barriers(&buffers)
            .image_memory_barriers(&images);
        // SAFETY: by the caller's promise; the tracker checked each layout against its image.
        unsafe { device.raw().cmd_pipeline_barrier2(commands, &info) };
        self.count += self.barriers.len() as u64;
        if let Some(log) = &mut self.log {
            log.extend(self.barriers.iter().map(|&(resource, range, barrier)| RecordedBarrier {
                resource: resource.map(|resource| resource.identity().id),
                range,
                barrier,
            }));
        }
        self.barriers.clear();
    }

    fn stages(&self, access: Access) -> Stages {
        match access.stages.intersects(self.missing_stages) {
            true => access.stages & !self.missing_stages | Stages::VERTEX_SHADER,
            false => access.stages,
        }
    }
}

//! Barriers gathered into one `vkCmdPipelineBarrier2`.

use ash::vk::{self, PipelineStageFlags2 as Stages};
use smallvec::SmallVec;

use super::transition::Subject;
use super::{Access, Barrier};
use crate::resource::Subresources;
use crate::{Capability, Device};

pub(super) struct Batch {
    /// Each with the mips and layers that it covers. With no subject, it covers all memory.
    barriers: Vec<(Option<Subject>, Subresources, Barrier)>,
    /// Stages that this device has no shaders for, and which no barrier may name.
    missing_stages: Stages,
    /// Barriers emitted so far.
    pub(super) count: u64,
}

impl Batch {
    pub(super) fn new(device: &Device) -> Self {
        let tessellation =
            Stages::TESSELLATION_CONTROL_SHADER | Stages::TESSELLATION_EVALUATION_SHADER;
        let missing_stages = [
            (Capability::Tessellation, tessellation),
            (Capability::Geometry, Stages::GEOMETRY_SHADER),
        ]
        .into_iter()
        .filter(|&(capability, _)| !device.capabilities().has(capability))
        .fold(Stages::NONE, |all, (_, stages)| all | stages);
        Self { barriers: Vec::new(), missing_stages, count: 0 }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.barriers.is_empty()
    }

    pub(super) fn add_global(&mut self, barrier: Barrier) {
        self.barriers.push((None, Subresources::ONE, barrier));
    }

    /// Adds a barrier for one mip of one layer, joined to its neighbours where they are alike.
    pub(super) fn add(&mut self, subject: Subject, (mip, layer): (u32, u32), barrier: Barrier) {
        let range = Subresources { mips: mip..mip + 1, layers: layer..layer + 1 };
        self.barriers.push((Some(subject), range, barrier));
        while let [.., (Some(a), range, earlier), (Some(b), next, later)] = &mut self.barriers[..]
            && (a.identity(), *earlier) == (b.identity(), *later)
            && let Some(joined) = range.join(next)
        {
            *range = joined;
            self.barriers.pop();
        }
    }

    /// # Safety
    /// `commands` is recording outside a rendering scope, and every subject is still pinned.
    pub(super) unsafe fn emit(&mut self, device: &Device, commands: vk::CommandBuffer) {
        if self.is_empty() {
            return;
        }
        let mut globals = SmallVec::<[_; 4]>::new();
        let mut buffers = SmallVec::<[_; 4]>::new();
        let mut images = SmallVec::<[_; 12]>::new();
        for (subject, range, Barrier { before, after }) in &self.barriers {
            macro_rules! barrier {
                ($kind:ident) => {
                    vk::$kind::default()
                        .src_stage_mask(self.stages(*before))
                        .src_access_mask(before.mask)
                        .dst_stage_mask(self.stages(*after))
                        .dst_access_mask(after.mask)
                };
            }
            match subject {
                None => globals.push(barrier!(MemoryBarrier2)),
                Some(Subject::Buffer(storage)) => {
                    let span = storage.block.span;
                    let barrier = barrier!(BufferMemoryBarrier2).buffer(span.buffer);
                    buffers.push(barrier.offset(span.offset).size(span.size.max(1)));
                }
                Some(Subject::Image(image)) => images.push(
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
        self.barriers.clear();
    }

    fn stages(&self, access: Access) -> Stages {
        match access.stages.intersects(self.missing_stages) {
            true => access.stages & !self.missing_stages | Stages::VERTEX_SHADER,
            false => access.stages,
        }
    }
}

//! Dividing lists into the batches of one `vkQueueSubmit2`.

use ash::vk::{self, PipelineStageFlags2 as Stages};
use smallvec::SmallVec;

use super::list::{CommandList, Semaphores};
use crate::device::Device;
use crate::error::{Result, VkResultExt};

/// A wait holds up its whole batch, so each command buffer that waits begins a new one.
pub(super) struct Batches(SmallVec<[Batch; 2]>);

#[derive(Default)]
struct Batch {
    waits: Semaphores,
    buffers: SmallVec<[vk::CommandBuffer; 4]>,
    signals: Semaphores,
    /// What the timeline reaches at its end.
    value: u64,
}

impl Batches {
    /// Takes timeline values after `last`, and tells each list its own. `waits` belong to no list.
    pub(super) fn new(lists: &[CommandList], waits: Semaphores, last: u64) -> Self {
        let mut all = SmallVec::new();
        let mut batch = Batch { value: last + 1, ..Batch::default() };
        for list in lists {
            for (pool, waits) in &list.parts {
                if !waits.is_empty() && !batch.buffers.is_empty() {
                    let next = Batch { value: batch.value + 1, ..Batch::default() };
                    all.push(std::mem::replace(&mut batch, next));
                }
                batch.waits.extend_from_slice(waits);
                batch.buffers.push(pool.buffer);
            }
            batch.signals.extend_from_slice(&list.signals);
            list.submission.submit(batch.value);
        }
        batch.waits.extend(waits);
        all.push(batch);
        Self(all)
    }

    pub(super) fn last_value(&self) -> u64 {
        self.0.last().map_or(0, |batch| batch.value)
    }

    /// # Safety
    /// No other thread is using `queue`. The lists are ended, and are kept until they have run.
    pub(super) unsafe fn submit(
        &self,
        device: &Device,
        queue: vk::Queue,
        timeline: vk::Semaphore,
    ) -> Result<()> {
        let at = |stages| {
            move |&raw| vk::SemaphoreSubmitInfo::default().semaphore(raw).stage_mask(stages)
        };
        // The only stages that can touch a swapchain image.
        let before_use = at(Stages::COLOR_ATTACHMENT_OUTPUT | Stages::ALL_TRANSFER);
        let at_end = at(Stages::ALL_COMMANDS);
        let buffer = |&raw| vk::CommandBufferSubmitInfo::default().command_buffer(raw);
        let mut arrays = SmallVec::<[_; 2]>::new();
        for batch in &self.0 {
            let waits: SmallVec<[_; 2]> = batch.waits.iter().map(before_use).collect();
            let buffers: SmallVec<[_; 4]> = batch.buffers.iter().map(buffer).collect();
            let mut signals: SmallVec<[_; 3]> = batch.signals.iter().map(at_end).collect();
            signals.push(at_end(&timeline).value(batch.value));
            arrays.push((waits, buffers, signals));
        }
        let infos = arrays.iter().map(|(waits, buffers, signals)| {
            vk::SubmitInfo2::default()
                .wait_semaphore_infos(waits)
                .command_buffer_infos(buffers)
                .signal_semaphore_infos(signals)
        });
        let infos: SmallVec<[_; 2]> = infos.collect();
        // SAFETY: by the caller's promise; each list's pin keeps what it uses alive.
        unsafe { device.raw().queue_submit2(queue, &infos, vk::Fence::null()) }
            .or_fail("vkQueueSubmit2")
    }
}

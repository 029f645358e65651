//! Draws that read their own pass's attachments.
//!
//! The tracker sees one use of each attachment for a whole rendering scope. Within the scope,
//! Vulkan orders attachment writes among themselves, but not against a shader's reads. So a draw
//! gets a by-region barrier if it reads what was written since the last one, or writes what was
//! read. A G-buffer's many lights therefore share one.

use ash::vk::{self, AccessFlags2 as Mask, PipelineStageFlags2 as Stages};
use smallvec::SmallVec;

use super::attachments::Attachments;
use crate::access::Access;
use crate::bind::Bindings;
use crate::error::{CommandError, Result};
use crate::pipeline::DrawNeeds;
use crate::transfer::Encoder;

/// A bit for each colour attachment, then depth, then stencil.
#[derive(Clone, Copy, Default)]
struct Activity {
    reads: u32,
    writes: u32,
}

#[derive(Default)]
pub(super) struct LocalRead {
    pipeline: Activity,
    /// What draws have done since the last barrier. `None` until the indices have been set.
    earlier: Option<Activity>,
}

impl LocalRead {
    /// Notes what a pipeline does, and binds the attachments that it reads.
    pub(super) fn follow_pipeline(
        &mut self,
        needs: &DrawNeeds,
        attachments: &Attachments,
        bindings: &mut Bindings,
    ) -> Result<()> {
        let colors = attachments.color_count();
        let aspects = u32::from(needs.writes_depth) | u32::from(needs.writes_stencil) << 1;
        self.pipeline =
            Activity { reads: 0, writes: u32::from(needs.writes_colors) | aspects << colors };
        for &(slot, index) in &needs.input_attachments {
            let mut inputs =
                (0..).zip(attachments.inputs()).filter_map(|(bit, it)| Some((bit, it?)));
            let Some((bit, view)): Option<(u32, _)> = inputs.nth(index as usize) else {
                let program = needs.program.name().into();
                return Err(CommandError::NoInputAttachment { program, index }.into());
            };
            bindings.attach_input(slot, view)?;
            self.pipeline.reads |= 1 << bit;
        }
        Ok(())
    }

    pub(super) fn is_reading(&self) -> bool {
        self.pipeline.reads != 0
    }

    /// Whether each draw with the pipeline must wait for the one before.
    pub(super) fn is_feedback(&self) -> bool {
        self.pipeline.reads & self.pipeline.writes != 0
    }

    /// For the end of a scope, and for foreign calls within one.
    pub(super) fn invalidate(&mut self) {
        self.earlier = None;
    }

    /// # Safety
    /// A rendering scope on `attachments` is open, and some of them are inputs.
    pub(super) unsafe fn before_draw(&mut self, encoder: &mut Encoder, attachments: &Attachments) {
        let Activity { reads, writes } = self.pipeline;
        let mut earlier = self.earlier.unwrap_or_else(|| {
            // SAFETY: by the caller's promise.
            unsafe { set_indices(encoder, attachments) };
            // Another part of the pass, or a raw draw, may have done anything.
            Activity { reads: u32::MAX, writes: u32::MAX }
        });
        if reads & earlier.writes | writes & earlier.reads != 0 {
            // SAFETY: by the caller's promise.
            unsafe { wait_for_pixel(encoder, attachments.views()) };
            earlier = Activity::default();
        }
        self.earlier =
            Some(Activity { reads: earlier.reads | reads, writes: earlier.writes | writes });
    }
}

/// Sets the indices that every pipeline for such a target was made with.
///
/// # Safety
/// As for [`LocalRead::before_draw`], here and below.
unsafe fn set_indices(encoder: &Encoder, attachments: &Attachments) {
    let mut numbers = 0..;
    let number =
        |input: Option<_>| input.and_then(|_| numbers.next()).unwrap_or(vk::ATTACHMENT_UNUSED);
    let indices: SmallVec<[u32; 10]> = attachments.inputs().map(number).collect();
    let (colors, aspects) = indices.split_at(attachments.color_count());
    let mut info =
        vk::RenderingInputAttachmentIndexInfoKHR::default().color_attachment_input_indices(colors);
    if let Some(depth) = aspects.first() {
        info = info.depth_input_attachment_index(depth);
    }
    if let Some(stencil) = aspects.get(1) {
        info = info.stencil_input_attachment_index(stencil);
    }
    let calls = &encoder.device.extensions().local_read;
    // SAFETY: the device has local read, and the scope has these attachments.
    unsafe { (calls.cmd_set_rendering_input_attachment_indices_khr)(encoder.list.raw, &info) };
}

unsafe fn wait_for_pixel(encoder: &mut Encoder, views: u32) {
    let drawing = Access::COLOR_ATTACHMENT.union(Access::DEPTH_ATTACHMENT);
    let stages = drawing.stages | Stages::FRAGMENT_SHADER;
    let barriers = [vk::MemoryBarrier2::default()
        .src_stage_mask(stages)
        .src_access_mask(drawing.write_mask())
        .dst_stage_mask(stages)
        .dst_access_mask(drawing.mask | Mask::INPUT_ATTACHMENT_READ)];
    let mut flags = vk::DependencyFlags::BY_REGION;
    if views > 1 {
        flags |= vk::DependencyFlags::VIEW_LOCAL;
    }
    let info = vk::DependencyInfo::default().dependency_flags(flags).memory_barriers(&barriers);
    // SAFETY: local read allows a by-region barrier between these stages in a scope.
    unsafe { encoder.device.raw().cmd_pipeline_barrier2(encoder.list.raw, &info) };
    encoder.tracker.batch.count += 1;
}

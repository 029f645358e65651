//! A rendering that can be changed, and begun later.

use ash::vk::{self, Handle};

use crate::ffi::items;

/// A `VkRenderingInfo` that owns its attachments: the colours, then depth, then stencil.
pub(super) struct Rendering {
    pub info: vk::RenderingInfo<'static>,
    pub attachments: Vec<vk::RenderingAttachmentInfo<'static>>,
}

impl Rendering {
    /// # Safety
    /// `info` is valid.
    pub(super) unsafe fn new(info: &vk::RenderingInfo) -> Self {
        // SAFETY: as the caller promises.
        let (colors, depth_stencil) = unsafe {
            let optional = [info.p_depth_attachment, info.p_stencil_attachment];
            (
                items(info.p_color_attachments, info.color_attachment_count),
                optional.map(|attachment| attachment.as_ref().copied().unwrap_or_default()),
            )
        };
        let without_chain = |from: &vk::RenderingAttachmentInfo| {
            vk::RenderingAttachmentInfo::default()
                .image_view(from.image_view)
                .image_layout(from.image_layout)
                .resolve_mode(from.resolve_mode)
                .resolve_image_view(from.resolve_image_view)
                .resolve_image_layout(from.resolve_image_layout)
                .load_op(from.load_op)
                .store_op(from.store_op)
                .clear_value(from.clear_value)
        };
        Self {
            info: vk::RenderingInfo::default()
                .flags(info.flags)
                .render_area(info.render_area)
                .layer_count(info.layer_count)
                .view_mask(info.view_mask),
            attachments: colors.iter().chain(&depth_stencil).map(without_chain).collect(),
        }
    }

    /// # Safety
    /// As for `vkCmdBeginRendering`, with `chain` as the `pNext`.
    pub(super) unsafe fn begin(
        &self,
        device: &ash::Device,
        commands: vk::CommandBuffer,
        chain: *const std::ffi::c_void,
    ) {
        let [colors @ .., depth, stencil] = &self.attachments[..] else { unreachable!() };
        let mut info = vk::RenderingInfo { p_next: chain, ..self.info }.color_attachments(colors);
        if !depth.image_view.is_null() {
            info = info.depth_attachment(depth);
        }
        if !stencil.image_view.is_null() {
            info = info.stencil_attachment(stencil);
        }
        // SAFETY: as the caller promises.
        unsafe { device.cmd_begin_rendering(commands, &info) }
    }
}

//! One attachment of a checked target: how it is used, and how Vulkan is told of it.

use ash::vk::{self, AttachmentLoadOp as LoadOp, AttachmentStoreOp as StoreOp};

use super::target::{Load, ResolveMode, Store};
use super::target_check::raw_resolve;
use crate::access::Access;
use crate::cache::epoch::Pinned;
use crate::desc::ScalarKind;
use crate::image::View;
use crate::raw::{ClearColor, clear_depth};

#[derive(Clone, Copy)]
pub(super) struct Color {
    pub(super) view: Pinned<View>,
    pub(super) resolve: Option<Pinned<View>>,
    pub(super) load: Load<ClearColor>,
    pub(super) store: Store,
    pub(super) is_input: bool,
}

impl Color {
    pub(super) fn access(&self) -> Access {
        if self.is_input {
            Access::COLOR_ATTACHMENT.read_locally()
        } else {
            Access::COLOR_ATTACHMENT
        }
    }

    pub(super) fn describe(&self, store: Store) -> vk::RenderingAttachmentInfo<'static> {
        let (format, layout) = (self.view.format, self.access().raw_layout());
        let load = self.load.map(|color| vk::ClearValue { color: color.for_format(format) });
        let info = describe(&self.view, layout, Some(load), store);
        let Some(resolve) = self.resolve else { return info };
        let mode = match format.scalar_kind() {
            ScalarKind::Sint | ScalarKind::Uint => vk::ResolveModeFlags::SAMPLE_ZERO,
            _ => vk::ResolveModeFlags::AVERAGE,
        };
        let layout = Access::COLOR_ATTACHMENT.raw_layout();
        info.resolve_mode(mode).resolve_image_view(resolve.attachment).resolve_image_layout(layout)
    }
}

/// An aspect with no load is only read.
#[derive(Clone, Copy)]
pub(super) struct Depth {
    pub(super) view: Pinned<View>,
    pub(super) depth: Option<Load<f32>>,
    pub(super) stencil: Option<Load<u8>>,
    /// Where it is resolved to, and how depth and stencil are.
    pub(super) resolve: Option<(Pinned<View>, [ResolveMode; 2])>,
    pub(super) store: Store,
    pub(super) is_input: bool,
}

impl Depth {
    pub(super) fn access(&self) -> Access {
        let access = match (self.depth, self.stencil) {
            (Some(_), _) => Access::DEPTH_ATTACHMENT,
            (None, Some(_)) => Access::STENCIL_ATTACHMENT,
            (None, None) => Access::DEPTH_READ_ONLY,
        };
        let access = if self.is_input { access.read_locally() } else { access };
        if self.resolve.is_some() { access.resolved() } else { access }
    }

    pub(super) fn describe(&self, store: Store) -> [vk::RenderingAttachmentInfo<'static>; 2] {
        let clear = |depth, stencil| vk::ClearValue { depth_stencil: clear_depth(depth, stencil) };
        let depth = self.depth.map(|load| load.map(|depth| clear(depth, 0)));
        let stencil = self.stencil.map(|load| load.map(|stencil| clear(0.0, stencil)));
        let layout = self.view.image.layout(self.access().raw_layout());
        let mut aspects = [depth, stencil].map(|load| describe(&self.view, layout, load, store));
        if let Some((view, modes)) = self.resolve {
            for (info, mode) in aspects.iter_mut().zip(modes) {
                info.resolve_mode = raw_resolve(mode);
                info.resolve_image_view = view.attachment;
                info.resolve_image_layout = Access::DEPTH_RESOLVE.raw_layout();
            }
        }
        aspects
    }
}

fn describe(
    view: &View,
    layout: vk::ImageLayout,
    load: Option<Load<vk::ClearValue>>,
    store: Store,
) -> vk::RenderingAttachmentInfo<'static> {
    let (load_op, clear_value) = match load {
        Some(Load::Clear(value)) => (LoadOp::CLEAR, value),
        Some(Load::Discard) => (LoadOp::DONT_CARE, vk::ClearValue::default()),
        Some(Load::Keep) | None => (LoadOp::LOAD, vk::ClearValue::default()),
    };
    let store_op = match (load, store) {
        // Any other store counts as a write.
        (None, _) => StoreOp::NONE,
        (_, Store::Keep) => StoreOp::STORE,
        (_, Store::Discard) => StoreOp::DONT_CARE,
    };
    vk::RenderingAttachmentInfo::default()
        .image_view(view.attachment)
        .image_layout(layout)
        .load_op(load_op)
        .store_op(store_op)
        .clear_value(clear_value)
}

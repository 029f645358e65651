//! A render target that has been checked, in the form that Vulkan begins rendering with.

use std::sync::Arc;

use ash::vk::{self, AttachmentLoadOp as LoadOp, AttachmentStoreOp as StoreOp};
use smallvec::SmallVec;

use super::target::{Load, RenderTarget, Store};
use crate::access::{Access, AttachmentInfo, AttachmentMismatch, check_attachments};
use crate::cache::epoch::Pinned;
use crate::context::Context;
use crate::desc::{MAX_COLOR_ATTACHMENTS, ScalarKind};
use crate::device::Device;
use crate::error::{CommandError, Error, Result};
use crate::image::View;
use crate::pipeline::DrawNeeds;
use crate::resource::Texture;
use crate::track::{ResourceUse, UseOrigin};
use crate::transfer::{clear_color, clear_depth};

#[derive(Default)]
pub(super) struct Attachments {
    colors: SmallVec<[Color; MAX_COLOR_ATTACHMENTS]>,
    depth: Option<Depth>,
    pub(super) size: [u32; 2],
    layers: u32,
    view_mask: u32,
}

struct Color {
    view: Pinned<View>,
    resolve: Option<Pinned<View>>,
    load: Load<[f32; 4]>,
    store: Store,
}

/// An aspect with no load is only read.
struct Depth {
    view: Pinned<View>,
    depth: Option<Load<f32>>,
    stencil: Option<Load<u8>>,
    store: Store,
}

impl Depth {
    fn access(&self) -> Access {
        match (self.depth, self.stencil) {
            (Some(_), _) => Access::DEPTH_ATTACHMENT,
            (None, Some(_)) => Access::STENCIL_ATTACHMENT,
            (None, None) => Access::DEPTH_READ_ONLY,
        }
    }
}

impl Attachments {
    /// # Safety
    /// A pin of `context`'s device is held, and the result is used only under it.
    pub(super) unsafe fn new(context: &Context, target: &RenderTarget<'_>) -> Result<Self> {
        let first = check(context, target)?;
        // SAFETY: by the caller's promise; `check` saw that each texture is of this context.
        let pin = |texture: &Texture| unsafe { Pinned::new(&*texture.0.state) };
        let colors = target.colors.iter().map(|color| Color {
            view: pin(color.texture),
            resolve: color.resolve.map(pin),
            load: color.load,
            store: color.store,
        });
        let depth = target.depth.map(|depth| {
            let stencil = target.stencil.or(depth.load.map(|load| load.map(|_| 0)));
            let stencil = stencil.filter(|_| depth.texture.format().has_stencil());
            Depth { view: pin(depth.texture), depth: depth.load, stencil, store: depth.store }
        });
        let (size, layers) = (first.size(), first.layer_range().len() as u32);
        Ok(Self { colors: colors.collect(), depth, size, layers, view_mask: target.view_mask })
    }

    /// Whether a pass on `next` can simply carry on in this target's rendering scope.
    pub(super) fn is_continued_by(&self, next: &Self) -> bool {
        let color = |c: &Color| (c.view.attachment, c.resolve.map(|view| view.attachment), c.store);
        let depth = |depth: &Depth| (depth.view.attachment, depth.access(), depth.store);
        self.colors.iter().map(color).eq(next.colors.iter().map(color))
            && self.depth.as_ref().map(depth) == next.depth.as_ref().map(depth)
            && self.view_mask == next.view_mask
            && !next.loads().any(|load| load == Load::Clear(()))
    }

    /// Whether beginning and ending a scope changes anything even without a draw.
    pub(super) fn has_effect(&self) -> bool {
        self.loads().any(|load| load == Load::Clear(()))
            || self.colors.iter().any(|color| color.resolve.is_some())
    }

    fn loads(&self) -> impl Iterator<Item = Load<()>> {
        let aspects = |d: &Depth| [d.depth.map(|l| l.map(drop)), d.stencil.map(|l| l.map(drop))];
        let depth = self.depth.iter().flat_map(aspects).flatten();
        self.colors.iter().map(|color| color.load.map(drop)).chain(depth)
    }

    /// Makes the next scope start from what the last one stored.
    pub(super) fn keep_contents(&mut self) {
        self.colors.iter_mut().for_each(|color| color.load = Load::Keep);
        if let Some(depth) = &mut self.depth {
            depth.depth = depth.depth.map(|_| Load::Keep);
            depth.stencil = depth.stencil.map(|_| Load::Keep);
        }
    }

    /// Fails if ending a scope loses what was drawn.
    pub(super) fn check_resumable(&self) -> Result<()> {
        let written = self.depth.iter().filter(|depth| depth.access().writes());
        let mut stores = (self.colors.iter().map(|color| (color.view, color.store)))
            .chain(written.map(|depth| (depth.view, depth.store)));
        match stores.find(|&(_, store)| store == Store::Discard) {
            Some((view, _)) => {
                Err(CommandError::Discarded { texture: view.image.name().into() }.into())
            }
            None => Ok(()),
        }
    }

    #[inline]
    pub(super) fn check_writes(&self, needs: &DrawNeeds) -> Result<()> {
        let aspect = match &self.depth {
            Some(Depth { depth: None, .. }) if needs.writes_depth => "depth",
            Some(Depth { stencil: None, .. }) if needs.writes_stencil => "stencil",
            _ => return Ok(()),
        };
        Err(CommandError::ReadOnlyAttachment { program: needs.program.name().into(), aspect }
            .into())
    }

    pub(super) fn for_each_use(
        &self,
        mut visit: impl FnMut(&ResourceUse) -> Result<()>,
    ) -> Result<()> {
        let mut attach = |view, access, discards| {
            visit(
                &ResourceUse::view(view, access).discarding(discards).origin(UseOrigin::Attachment),
            )
        };
        for color in &self.colors {
            attach(color.view, Access::COLOR_ATTACHMENT, color.load != Load::Keep)?;
            if let Some(resolve) = color.resolve {
                attach(resolve, Access::COLOR_ATTACHMENT, true)?;
            }
        }
        let Some(depth) = &self.depth else { return Ok(()) };
        let keeps =
            matches!(depth.depth, None | Some(Load::Keep)) || depth.stencil == Some(Load::Keep);
        attach(depth.view, depth.access(), !keeps)
    }

    /// # Safety
    /// `commands` is outside any scope, and every [use](Self::for_each_use) has been committed.
    pub(super) unsafe fn begin(&self, device: &Device, commands: vk::CommandBuffer) {
        let mut colors = SmallVec::<[_; MAX_COLOR_ATTACHMENTS]>::new();
        colors.extend(self.colors.iter().map(Color::describe));
        let [width, height] = self.size;
        let mut info = vk::RenderingInfo::default()
            .render_area(vk::Extent2D { width, height }.into())
            .layer_count(self.layers)
            .view_mask(self.view_mask)
            .color_attachments(&colors);
        let aspects = self.depth.as_ref().map(|depth| (depth.view.image.format, depth.describe()));
        if let Some((format, [depth, stencil])) = &aspects {
            info = info.depth_attachment(depth);
            if format.has_stencil() {
                info = info.stencil_attachment(stencil);
            }
        }
        // SAFETY: by the caller's promise, and by `check`.
        unsafe { device.raw().cmd_begin_rendering(commands, &info) };
    }
}

impl Color {
    fn describe(&self) -> vk::RenderingAttachmentInfo<'static> {
        let (format, layout) = (self.view.image.format, vk::ImageLayout::COLOR_ATTACHMENT_OPTIMAL);
        let load = self.load.map(|color| vk::ClearValue { color: clear_color(format, color) });
        let info = describe(&self.view, layout, Some(load), self.store);
        let Some(resolve) = self.resolve else { return info };
        let mode = match format.scalar_kind() {
            ScalarKind::Sint | ScalarKind::Uint => vk::ResolveModeFlags::SAMPLE_ZERO,
            _ => vk::ResolveModeFlags::AVERAGE,
        };
        info.resolve_mode(mode).resolve_image_view(resolve.attachment).resolve_image_layout(layout)
    }
}

impl Depth {
    fn describe(&self) -> [vk::RenderingAttachmentInfo<'static>; 2] {
        let clear = |depth, stencil| vk::ClearValue { depth_stencil: clear_depth(depth, stencil) };
        let depth = self.depth.map(|load| load.map(|depth| clear(depth, 0)));
        let stencil = self.stencil.map(|load| load.map(|stencil| clear(0.0, stencil)));
        let layout = self.view.image.layout(self.access().raw_layout());
        [depth, stencil].map(|load| describe(&self.view, layout, load, self.store))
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

/// Checks that the textures fit together, and returns the first. Formats are the cache's to check.
fn check<'a>(context: &Context, target: &RenderTarget<'a>) -> Result<&'a Texture> {
    let first = target.attachments().next().ok_or(CommandError::NoAttachment)?;
    if let Some(stray) = target.stray_resolve {
        return Err(refuse(stray, "`resolve` must follow the colour attachment that it resolves"));
    } else if target.stencil.is_some() && target.depth.is_none() {
        return Err(refuse(first, NO_STENCIL));
    }
    let mut all = SmallVec::<[_; 4]>::new();
    for (slot, texture) in target.slots() {
        let view = texture.0.on(context)?;
        if !view.image.is_attachable() {
            return Err(refuse(texture, "make it with `TextureUsage::ATTACHMENT`"));
        }
        all.push(AttachmentInfo {
            slot,
            image: Arc::as_ptr(&view.image).addr(),
            range: view.range,
            format: texture.format(),
            size: texture.size(),
            samples: texture.samples(),
        });
    }
    check_attachments(&all, target.view_mask).map_err(|mismatch| explain(target, mismatch))?;
    let most = context.device.capabilities().limits().max_framebuffer_layers;
    let layers = first.layer_range().len() as u64;
    CommandError::check_limit("the number of layers drawn to", layers, most)?;
    Ok(first)
}

const NO_STENCIL: &str = "the target loads stencil, and has no attachment with stencil";

#[cold]
fn explain(target: &RenderTarget<'_>, mismatch: AttachmentMismatch) -> Error {
    use AttachmentMismatch as Mismatch;
    let all: Vec<_> = target.slots().map(|(_, texture)| texture).collect();
    let shape = |it: &Texture| format!("{:?} in {} layers", it.size(), it.layer_range().len());
    let (at, problem) = match mismatch {
        Mismatch::Empty => return CommandError::NoAttachment.into(),
        Mismatch::SeveralMips(at) => (at, "it has several mips; choose one with `mip`".into()),
        Mismatch::NoStencil(at) => (at, NO_STENCIL.into()),
        Mismatch::Resolve(at) => {
            (at, "a resolve goes from several samples to one, in one format".into())
        }
        Mismatch::Size([first, at]) | Mismatch::Layers([first, at]) => {
            let (own, first) = (shape(all[at]), all[first]);
            (at, format!("it is {own}, and `{}` is {}", first.name(), shape(first)))
        }
        Mismatch::Samples([first, at]) => {
            (at, format!("its samples differ from those of `{}`", all[first].name()))
        }
        Mismatch::Overlap([_, at]) => (at, "the target has it twice".into()),
        Mismatch::ViewMask => (0, "it has fewer layers than the view mask names".into()),
    };
    refuse(all[at], problem)
}

#[cold]
fn refuse(texture: &Texture, problem: impl Into<String>) -> Error {
    CommandError::BadAttachment { texture: texture.name().into(), problem: problem.into() }.into()
}

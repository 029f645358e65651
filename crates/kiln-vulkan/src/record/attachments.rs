//! A render target that has been checked, in the form that Vulkan begins rendering with.

use ash::vk;
use smallvec::SmallVec;

use super::attachment::{Color, Depth};
use super::target::{Area, Load, RenderTarget, Store};
use super::target_check::check_target;
use crate::access::Access;
use crate::bind::BindDefaults;
use crate::cache::epoch::Pinned;
use crate::context::GpuId;
use crate::desc::{MAX_COLOR_ATTACHMENTS, Samples};
use crate::device::Device;
use crate::error::{CommandError, Result};
use crate::image::View;
use crate::pipeline::DrawNeeds;
use crate::resource::Texture;
use crate::track::{ResourceUse, UseOrigin};

#[derive(Default)]
pub(super) struct Attachments {
    colors: SmallVec<[Color; MAX_COLOR_ATTACHMENTS]>,
    depth: Option<Depth>,
    /// The view of depth's stencil, if that is an input attachment. No user holds this one.
    stencil_input: Option<Texture>,
    pub(super) size: [u32; 2],
    layers: u32,
    samples: Samples,
    view_mask: u32,
    /// Whether any is an input attachment too.
    pub(super) has_inputs: bool,
    /// Whether what the target discards is stored too, so that the pass can be resumed.
    pub(super) stores_all: bool,
    /// Not empty for one part of a pass that several threads record.
    pub(super) flags: vk::RenderingFlags,
}

impl Attachments {
    /// # Safety
    /// A pin of `gpu` is held, and the result is used only under it.
    pub(super) unsafe fn new(
        gpu: GpuId,
        defaults: &BindDefaults,
        target: &RenderTarget<'_>,
    ) -> Result<Self> {
        let Area { size, layers, samples } = check_target(gpu, defaults, target)?;
        // SAFETY: by the caller's promise; the check saw that each texture is of this GPU.
        let pin = |texture: &Texture| unsafe { Pinned::new(&*texture.0.state) };
        let is_input =
            |index: usize| index < u16::BITS as usize && target.inputs() >> index & 1 != 0;
        let is_depth_input = is_input(target.colors.len());
        let colors = (0..).zip(&target.colors).map(|(index, color)| Color {
            view: pin(color.texture),
            resolve: color.resolve.map(pin),
            load: color.load,
            store: color.store,
            is_input: is_input(index),
        });
        let stencil_input = match target.depth {
            Some(depth) if is_depth_input && depth.texture.format().has_stencil() => {
                Some(depth.texture.stencil()?)
            }
            _ => None,
        };
        let depth = target.depth.map(|depth| {
            let stencil = target.stencil.or(depth.load.map(|load| load.map(|_| 0)));
            let stencil = stencil.filter(|_| depth.texture.format().has_stencil());
            let resolve = target.depth_resolve.map(|(texture, mode)| {
                (pin(texture), [mode, target.stencil_resolve.unwrap_or_default()])
            });
            let (view, store, is_input) = (pin(depth.texture), depth.store, is_depth_input);
            Depth { view, depth: depth.load, stencil, resolve, store, is_input }
        });
        Ok(Self {
            colors: colors.collect(),
            depth,
            stencil_input,
            size,
            layers,
            samples,
            view_mask: target.view_mask,
            has_inputs: target.inputs() != 0,
            stores_all: false,
            flags: vk::RenderingFlags::empty(),
        })
    }

    /// Becomes `other`, and copies only as many colours as it has.
    #[inline]
    pub(super) fn copy_from(&mut self, other: &Self) {
        let Self {
            ref colors,
            ref stencil_input,
            depth,
            size,
            layers,
            samples,
            view_mask,
            has_inputs,
            stores_all,
            flags,
        } = *other;
        self.stencil_input.clone_from(stencil_input);
        self.colors.clear();
        colors.iter().for_each(|&color| self.colors.push(color));
        (self.depth, self.size, self.layers, self.samples) = (depth, size, layers, samples);
        (self.view_mask, self.has_inputs) = (view_mask, has_inputs);
        (self.stores_all, self.flags) = (stores_all, flags);
    }

    /// Whether a pass on `next` can simply carry on in this target's rendering scope.
    pub(super) fn is_continued_by(&self, next: &Self) -> bool {
        let color = |c: &Color| {
            (c.view.attachment, c.resolve.map(|view| view.attachment), c.store, c.is_input)
        };
        let depth = |depth: &Depth| {
            let resolve = depth.resolve.map(|(view, modes)| (view.attachment, modes));
            (depth.view.attachment, depth.access(), depth.depth.is_some(), resolve, depth.store)
        };
        let shape = |it: &Self| (it.size, it.layers, it.samples, it.view_mask, it.has_inputs);
        self.colors.iter().map(color).eq(next.colors.iter().map(color))
            && self.depth.as_ref().map(depth) == next.depth.as_ref().map(depth)
            && shape(self) == shape(next)
            && !next.loads().any(|load| load == Load::Clear(()))
    }

    /// Whether beginning and ending a scope changes anything even without a draw.
    pub(super) fn has_effect(&self) -> bool {
        self.loads().any(|load| load == Load::Clear(()))
            || self.colors.iter().any(|color| color.resolve.is_some())
            || self.depth.as_ref().is_some_and(|depth| depth.resolve.is_some())
    }

    pub(super) fn color_count(&self) -> usize {
        self.colors.len()
    }

    /// For each colour, then depth, then stencil: what shaders read, if it is an input attachment.
    pub(super) fn inputs(&self) -> impl Iterator<Item = Option<Pinned<View>>> {
        let colors = self.colors.iter().map(|color| color.is_input.then_some(color.view));
        colors.chain(self.depth.iter().flat_map(|depth| {
            // SAFETY: the handle retires its view, and attachments are used only under a pin.
            let stencil =
                self.stencil_input.as_ref().map(|it| unsafe { Pinned::new(&*it.0.state) });
            let aspects = [depth.is_input.then_some(depth.view), stencil];
            aspects.into_iter().take(1 + usize::from(depth.view.format.has_stencil()))
        }))
    }

    /// How many views multiview draws at once.
    pub(super) fn views(&self) -> u32 {
        self.view_mask.count_ones().max(1)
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

    /// The name of an attachment that is lost when a scope ends, if any is.
    pub(super) fn discarded(&self) -> Option<&str> {
        let written = self.depth.iter().filter(|depth| depth.access().writes());
        let mut stores = (self.colors.iter().map(|color| (&color.view, color.store)))
            .chain(written.map(|depth| (&depth.view, depth.store)));
        let lost = stores.find(|&(_, store)| self.store(store) == Store::Discard);
        lost.map(|(view, _)| view.image.name())
    }

    fn store(&self, asked: Store) -> Store {
        if self.stores_all { Store::Keep } else { asked }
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
        // A view mask that leaves layers out leaves them as they are.
        let is_whole = self.view_mask == 0 || self.view_mask.count_ones() == self.layers;
        let mut attach = |view: Pinned<View>, access, overwrites: bool| {
            let discards = overwrites && is_whole && view.is_entire();
            visit(
                &ResourceUse::view(view, access).discarding(discards).origin(UseOrigin::Attachment),
            )
        };
        for color in &self.colors {
            attach(color.view, color.access(), color.load != Load::Keep)?;
            if let Some(resolve) = color.resolve {
                attach(resolve, Access::COLOR_ATTACHMENT, true)?;
            }
        }
        let Some(depth) = &self.depth else { return Ok(()) };
        let keeps =
            matches!(depth.depth, None | Some(Load::Keep)) || depth.stencil == Some(Load::Keep);
        attach(depth.view, depth.access(), !keeps)?;
        depth.resolve.map_or(Ok(()), |(view, _)| attach(view, Access::DEPTH_RESOLVE, true))
    }

    /// # Safety
    /// `commands` is outside any scope, and every [use](Self::for_each_use) has been committed.
    pub(super) unsafe fn begin(&self, device: &Device, commands: vk::CommandBuffer) {
        let mut colors = SmallVec::<[_; MAX_COLOR_ATTACHMENTS]>::new();
        colors.extend(self.colors.iter().map(|color| color.describe(self.store(color.store))));
        let [width, height] = self.size;
        let mut info = vk::RenderingInfo::default()
            .render_area(vk::Extent2D { width, height }.into())
            .flags(self.flags)
            .layer_count(self.layers)
            .view_mask(self.view_mask)
            .color_attachments(&colors);
        let aspects = self
            .depth
            .as_ref()
            .map(|depth| (depth.view.image.format, depth.describe(self.store(depth.store))));
        if let Some((format, [depth, stencil])) = &aspects {
            info = info.depth_attachment(depth);
            if format.has_stencil() {
                info = info.stencil_attachment(stencil);
            }
        }
        // SAFETY: by the caller's promise, and by `check_target`.
        unsafe { device.raw().cmd_begin_rendering(commands, &info) };
    }
}

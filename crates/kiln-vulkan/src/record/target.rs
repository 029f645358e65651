//! Describing what a pass draws to.

use smallvec::SmallVec;

use crate::access::AttachmentSlot;
use crate::desc::{MAX_COLOR_ATTACHMENTS, Samples, TargetDesc};
use crate::raw::ClearColor;
use crate::resource::Texture;

/// Opaque black, to clear to.
pub const BLACK: [f32; 4] = [0.0, 0.0, 0.0, 1.0];
/// Zero in every channel, to clear to.
pub const TRANSPARENT: [f32; 4] = [0.0; 4];

/// What an attachment holds when a pass begins.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Load<T> {
    /// This value everywhere, even if nothing is drawn. Colours are linear.
    Clear(T),
    /// What it held before.
    Keep,
    /// Anything, because the pass covers all of it.
    Discard,
}

impl<T> Load<T> {
    /// The same choice with another clear value.
    pub fn map<U>(self, convert: impl FnOnce(T) -> U) -> Load<U> {
        match self {
            Self::Clear(value) => Load::Clear(convert(value)),
            Self::Keep => Load::Keep,
            Self::Discard => Load::Discard,
        }
    }
}

/// What becomes of an attachment when a pass ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Store {
    /// It keeps what was drawn.
    #[default]
    Keep,
    /// It may hold anything. Such a pass cannot be suspended and resumed.
    Discard,
}

/// How the samples of a pixel's depth or stencil become one value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ResolveMode {
    /// The first sample. Every device can do this.
    #[default]
    SampleZero,
    /// Their mean. Only for depth.
    Average,
    /// The least.
    Min,
    /// The greatest.
    Max,
}

/// The attachments of a pass: textures, or single mips, layers, slices or cube faces of them.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct RenderTarget<'a> {
    pub(super) colors: SmallVec<[Color<'a>; MAX_COLOR_ATTACHMENTS]>,
    pub(super) depth: Option<Depth<'a>>,
    pub(super) view_mask: u32,
    /// A resolve texture that was given before any colour attachment.
    pub(super) stray_resolve: Option<&'a Texture>,
    pub(super) stencil: Option<Load<u8>>,
    pub(super) depth_resolve: Option<(&'a Texture, ResolveMode)>,
    pub(super) stencil_resolve: Option<ResolveMode>,
    /// What a target with no attachments has in their place.
    pub(super) area: Option<Area>,
    /// A bit for each colour attachment that is an input attachment too.
    color_inputs: u16,
    is_depth_input: bool,
    is_depth_last: bool,
}

/// What all of a target's attachments have in common.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Area {
    pub(super) size: [u32; 2],
    pub(super) layers: u32,
    pub(super) samples: Samples,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Color<'a> {
    pub(super) texture: &'a Texture,
    pub(super) resolve: Option<&'a Texture>,
    pub(super) load: Load<ClearColor>,
    pub(super) store: Store,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Depth<'a> {
    pub(super) texture: &'a Texture,
    /// `None` when it is only read.
    pub(super) load: Option<Load<f32>>,
    pub(super) store: Store,
}

impl<'a> RenderTarget<'a> {
    /// A target with no attachments yet.
    #[inline]
    pub fn new() -> Self {
        Self::default()
    }

    /// A target of this size that stores nothing, for shaders that write storage or for queries.
    pub fn without_attachments(size: [u32; 2]) -> Self {
        Self { area: Some(Area { size, layers: 1, samples: Samples::X1 }), ..Self::default() }
    }

    /// Sets the samples per pixel of a target [without attachments](Self::without_attachments).
    pub fn samples(mut self, samples: Samples) -> Self {
        self.area.get_or_insert_default().samples = samples;
        self
    }

    /// Sets the number of layers of a target [without attachments](Self::without_attachments).
    pub fn layers(mut self, layers: u32) -> Self {
        self.area.get_or_insert_default().layers = layers;
        self
    }

    /// Adds the next colour attachment.
    #[inline]
    pub fn color(self, texture: &'a Texture, load: Load<[f32; 4]>) -> Self {
        self.with_color(texture, load.map(ClearColor::from))
    }

    /// Adds the next colour attachment, cleared to floats or to exact integers.
    #[inline]
    pub fn cleared(self, texture: &'a Texture, value: impl Into<ClearColor>) -> Self {
        self.with_color(texture, Load::Clear(value.into()))
    }

    #[inline]
    fn with_color(mut self, texture: &'a Texture, load: Load<ClearColor>) -> Self {
        self.add_color(texture, load, Store::Keep);
        self
    }

    /// Adds the next colour attachment in place, which spares a render graph moving the target.
    #[doc(hidden)]
    #[inline]
    pub fn add_color(&mut self, texture: &'a Texture, load: Load<ClearColor>, store: Store) {
        self.colors.push(Color { texture, resolve: None, load, store });
        self.is_depth_last = false;
    }

    /// Resolves the last colour attachment, which is multisampled, into `texture`.
    #[inline]
    pub fn resolve(mut self, texture: &'a Texture) -> Self {
        *self.colors.last_mut().map_or(&mut self.stray_resolve, |c| &mut c.resolve) = Some(texture);
        self
    }

    /// Sets the depth attachment. Its stencil, if it has any, is loaded alike and cleared to 0.
    #[inline]
    pub fn depth(self, texture: &'a Texture, load: Load<f32>) -> Self {
        let depth = Some(Depth { texture, load: Some(load), store: Store::Keep });
        Self { depth, is_depth_last: true, ..self }
    }

    /// Sets a depth attachment that is only tested, so that the pass may sample it too.
    #[inline]
    pub fn depth_read_only(self, texture: &'a Texture) -> Self {
        let depth = Some(Depth { texture, load: None, store: Store::Keep });
        Self { depth, is_depth_last: true, ..self }
    }

    /// Loads the depth attachment's stencil in its own way, and makes it writable.
    #[inline]
    pub fn stencil(self, load: Load<u8>) -> Self {
        Self { stencil: Some(load), ..self }
    }

    /// Resolves the depth attachment, which is multisampled, into `texture`.
    ///
    /// Its stencil, if it has any, is resolved too, by default to the first sample.
    #[inline]
    pub fn resolve_depth(self, texture: &'a Texture, mode: ResolveMode) -> Self {
        Self { depth_resolve: Some((texture, mode)), ..self }
    }

    /// Sets how [`resolve_depth`](Self::resolve_depth) resolves stencil.
    #[inline]
    pub fn resolve_stencil(self, mode: ResolveMode) -> Self {
        Self { stencil_resolve: Some(mode), ..self }
    }

    /// Sets what becomes of the attachment that was added last.
    #[inline]
    pub fn store(mut self, store: Store) -> Self {
        match (&mut self.depth, self.colors.last_mut()) {
            (Some(depth), _) if self.is_depth_last => depth.store = store,
            (_, Some(color)) => color.store = store,
            _ => {}
        }
        self
    }

    /// Lets fragment shaders read the attachment that was added last, at their own pixel.
    ///
    /// A shader's `input_attachment_index` counts those so marked: colours, then depth, then stencil.
    /// Kiln binds them, and makes each draw see the draws before it without ending rendering. It
    /// needs [`Capability::LocalRead`](crate::Capability::LocalRead), and a texture with
    /// [`TextureUsage::INPUT_ATTACHMENT`](crate::TextureUsage::INPUT_ATTACHMENT).
    #[inline]
    pub fn input_attachment(mut self) -> Self {
        match self.colors.len() {
            _ if self.is_depth_last => self.is_depth_input = true,
            count @ 1..=MAX_COLOR_ATTACHMENTS => self.color_inputs |= 1 << (count - 1),
            _ => {}
        }
        self
    }

    /// As [`TargetDesc::inputs`]: a bit for each colour attachment, and the next for depth.
    #[inline]
    pub(super) fn inputs(&self) -> u16 {
        let colors = self.colors.len().min(MAX_COLOR_ATTACHMENTS);
        self.color_inputs | u16::from(self.is_depth_input) << colors
    }

    /// Draws to each layer in `view_mask` at once.
    #[inline]
    pub fn multiview(self, view_mask: u32) -> Self {
        Self { view_mask, ..self }
    }

    /// The same attachments with their contents kept. Straight after a pass on this target, a
    /// pass on the result continues the same rendering scope.
    #[inline]
    pub fn resumed(mut self) -> Self {
        self.colors.iter_mut().for_each(|color| color.load = Load::Keep);
        if let Some(depth) = &mut self.depth {
            depth.load = depth.load.map(|_| Load::Keep);
        }
        Self { stencil: self.stencil.map(|_| Load::Keep), ..self }
    }

    /// The half of a pipeline's key that this target supplies.
    pub fn desc(&self) -> TargetDesc {
        let mut desc = TargetDesc::new().view_mask(self.view_mask).inputs(self.inputs());
        desc.colors.extend(self.colors.iter().map(|color| color.texture.format()));
        desc.depth = self.depth.map(|depth| depth.texture.format());
        desc.samples = self.sample_count();
        desc
    }

    /// Whether `desc` is its [description](Self::desc), found without making that.
    #[inline]
    pub(super) fn is_described_by(&self, desc: &TargetDesc) -> bool {
        self.colors.iter().map(|color| color.texture.format()).eq(desc.colors.iter().copied())
            && self.depth.map(|depth| depth.texture.format()) == desc.depth
            && (self.sample_count(), self.view_mask) == (desc.samples, desc.view_mask)
            && self.inputs() == desc.inputs
    }

    #[inline]
    fn sample_count(&self) -> Samples {
        self.first().map_or(self.area.unwrap_or_default().samples, Texture::samples)
    }

    /// The attachments, and after them what they resolve to.
    pub(super) fn slots(&self) -> impl Iterator<Item = (AttachmentSlot, &'a Texture)> {
        let slot = AttachmentSlot::Depth { loads_stencil: self.stencil.is_some() };
        let colors = self.colors.iter().map(|color| (AttachmentSlot::Color, color.texture));
        let resolves = (self.colors.iter().enumerate())
            .filter_map(|(index, color)| Some((AttachmentSlot::Resolve(index), color.resolve?)));
        let depth_resolve = (self.depth_resolve)
            .map(|(texture, _)| (AttachmentSlot::Resolve(self.colors.len()), texture));
        let depth = self.depth.map(|depth| (slot, depth.texture));
        colors.chain(depth).chain(resolves).chain(depth_resolve)
    }

    #[inline]
    pub(super) fn first(&self) -> Option<&'a Texture> {
        self.colors.first().map(|color| color.texture).or(self.depth.map(|depth| depth.texture))
    }
}

//! Describing what a pass draws to.

use smallvec::SmallVec;

use crate::access::AttachmentSlot;
use crate::desc::{MAX_COLOR_ATTACHMENTS, TargetDesc};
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

/// The attachments of a pass: textures, or single mips, layers or cube faces of them.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct RenderTarget<'a> {
    pub(super) colors: SmallVec<[Color<'a>; MAX_COLOR_ATTACHMENTS]>,
    pub(super) depth: Option<Depth<'a>>,
    pub(super) view_mask: u32,
    /// A resolve texture that was given before any colour attachment.
    pub(super) stray_resolve: Option<&'a Texture>,
    pub(super) stencil: Option<Load<u8>>,
    is_depth_last: bool,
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
        self.colors.push(Color { texture, resolve: None, load, store: Store::Keep });
        self.is_depth_last = false;
        self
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
        let mut desc = TargetDesc::new().view_mask(self.view_mask);
        desc.colors.extend(self.colors.iter().map(|color| color.texture.format()));
        desc.depth = self.depth.map(|depth| depth.texture.format());
        desc.samples = self.attachments().next().map(Texture::samples).unwrap_or_default();
        desc
    }

    /// The attachments, and after them what they resolve to.
    pub(super) fn slots(&self) -> impl Iterator<Item = (AttachmentSlot, &'a Texture)> {
        let slot = AttachmentSlot::Depth { loads_stencil: self.stencil.is_some() };
        let colors = self.colors.iter().map(|color| (AttachmentSlot::Color, color.texture));
        let resolves = (self.colors.iter().enumerate())
            .filter_map(|(index, color)| Some((AttachmentSlot::Resolve(index), color.resolve?)));
        colors.chain(self.depth.map(|depth| (slot, depth.texture))).chain(resolves)
    }

    pub(super) fn attachments(&self) -> impl Iterator<Item = &'a Texture> {
        self.colors.iter().map(|color| color.texture).chain(self.depth.map(|depth| depth.texture))
    }
}

//! Declaring what a pass draws to.

use kiln_vulkan::desc::Samples;
use kiln_vulkan::{ClearColor, Load, ResolveMode};

use super::pass_builder::PassBuilder;
use crate::declare::{Area, ClearValue, Effect, TextureId, UseKind};

/// Attachments.
impl PassBuilder<'_, '_> {
    /// Adds the next colour attachment. It is stored only if something reads it later.
    #[inline]
    pub fn color(self, texture: TextureId, load: Load<[f32; 4]>) -> Self {
        self.load_color(texture, load.map(Into::into))
    }

    /// As [`color`](Self::color) with [`Load::Clear`], but integers are kept exactly.
    pub fn cleared(self, texture: TextureId, value: impl Into<ClearColor>) -> Self {
        self.load_color(texture, Load::Clear(value.into()))
    }

    /// Resolves the last colour attachment, which is multisampled, into `texture`.
    pub fn resolve(self, texture: TextureId) -> Self {
        let Some(slot) = self.colors.checked_sub(1) else {
            self.draft.fail_pass("has `resolve` before any `color`; put it after its attachment");
            return self;
        };
        self.add(texture.raw, UseKind::Resolve(slot), Effect::Replaces)
    }

    /// Sets the depth attachment. Its stencil, if it has any, is loaded alike and cleared to 0.
    #[inline]
    pub fn depth(self, texture: TextureId, load: Load<f32>) -> Self {
        let load = load.map(|depth| ClearValue { depth, ..ClearValue::default() });
        self.load(texture.raw, UseKind::Depth, load)
    }

    /// Sets a depth attachment that is only tested, so that the pass may sample it too.
    pub fn depth_read_only(self, texture: TextureId) -> Self {
        self.add(texture.raw, UseKind::Depth, Effect::Reads)
    }

    /// Loads the depth attachment's stencil in its own way, and makes it writable.
    pub fn stencil(mut self, load: Load<u8>) -> Self {
        self.stencil = Some(load);
        self
    }

    /// Resolves the depth attachment, which is multisampled, into `texture`.
    pub fn resolve_depth(self, texture: TextureId, mode: ResolveMode) -> Self {
        if !self.uses().iter().any(|used| used.kind == UseKind::Depth) {
            self.draft.fail_pass("has `resolve_depth` before any `depth`; put it after that");
            return self;
        }
        self.draft.pass.resolve_modes[0] = Some(mode);
        self.add(texture.raw, UseKind::DepthResolve, Effect::Replaces)
    }

    /// Says how [`resolve_depth`](Self::resolve_depth) resolves stencil.
    pub fn resolve_stencil(self, mode: ResolveMode) -> Self {
        match &mut self.draft.pass.resolve_modes {
            [Some(_), stencil] => *stencil = Some(mode),
            [None, _] => {
                self.draft.fail_pass("has `resolve_stencil` before `resolve_depth`; move it")
            }
        }
        self
    }

    /// Lets fragment shaders read the attachment declared just before, at their own pixel.
    ///
    /// Passes share a rendering scope only if they say this of the same attachments.
    pub fn input_attachment(self) -> Self {
        let start = self.draft.pass.uses.start;
        match self.draft.declaration.uses[start..].last_mut() {
            Some(used) if used.kind.is_attachment() => used.is_input = true,
            _ => self.draft.fail_pass("has `input_attachment` after no attachment; move it"),
        }
        self
    }

    /// Draws to an area of `size` pixels with no attachment, for what its shaders write.
    pub fn without_attachments(self, size: [u32; 2], layers: u32, samples: Samples) -> Self {
        self.draft.pass.area = Some(Area { size, layers, samples });
        self
    }

    /// Attaches colour or depth, by its format, and lets the graph choose how to load it: what an
    /// earlier pass left is kept, or else colour is cleared to zeros and depth to 1.
    pub fn attach(mut self, texture: TextureId) -> Self {
        let resource = self.draft.declaration.resources.get(texture.raw.resource);
        let is_depth = resource.and_then(|it| it.texture()).is_some_and(|it| it.format.has_depth());
        let kind = if is_depth { UseKind::Depth } else { self.next_color() };
        self.add(texture.raw, kind, Effect::ModifiesOrClears)
    }

    /// Draws to every layer of the attachments at once, as one view each.
    pub fn multiview(self) -> Self {
        self.draft.pass.is_multiview = true;
        self
    }

    /// Allows dispatches and copies among its draws, at the price of storing every attachment.
    pub fn may_suspend(self) -> Self {
        self.draft.pass.may_suspend = true;
        self
    }

    #[inline]
    fn next_color(&mut self) -> UseKind {
        let slot = self.colors;
        self.colors = slot.saturating_add(1);
        UseKind::Color(slot)
    }

    #[inline(always)]
    fn load_color(mut self, texture: TextureId, load: Load<ClearColor>) -> Self {
        let (kind, clear) = (self.next_color(), |color| ClearValue { color, ..Default::default() });
        self.load(texture.raw, kind, load.map(clear))
    }
}

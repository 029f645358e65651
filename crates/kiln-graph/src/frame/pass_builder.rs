//! Declaring what one pass uses.

use std::fmt::{self, Display};

use bumpalo::Bump;
use kiln_vulkan::desc::ShaderStages;
use kiln_vulkan::{ClearColor, ComputePipeline, GraphicsPipeline, Load, Sampler};

use super::draft::{Callbacks, Draft};
use crate::declare::{
    Aspects, BufferId, DeclaredPass, DeclaredUse, Effect, PassKind, RawId, TextureId, UseKind,
};
use crate::error::Error;
use crate::run::{BindTo, Binding, Callback, ClearValue, Id};

/// Says what a pass uses. [`draw`](Self::draw), [`dispatch`](Self::dispatch),
/// [`copy`](Self::copy) or [`raw`](Self::raw) finishes it.
#[must_use = "a pass needs `draw`, `dispatch` or `copy`"]
pub struct PassBuilder<'f, 'a> {
    draft: &'f mut Draft,
    callbacks: &'f mut Callbacks<'a>,
    pass: DeclaredPass,
    colors: u8,
    stencil: Option<Load<u8>>,
}

/// Attachments.
impl PassBuilder<'_, '_> {
    /// Adds the next colour attachment. It is stored only if something reads it later.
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
    pub fn depth(self, texture: TextureId, load: Load<f32>) -> Self {
        let load = load.map(|depth| ClearValue { depth, ..ClearValue::default() });
        self.load(texture.raw, UseKind::Depth, load)
    }

    /// Sets a depth attachment that is only tested, so that the pass may sample it too.
    pub fn depth_read_only(self, texture: TextureId) -> Self {
        self.add(texture.raw, UseKind::Depth, Effect::Reads)
    }

    /// Loads the depth attachment's stencil in its own way, and makes it writable.
    pub fn stencil(self, load: Load<u8>) -> Self {
        Self { stencil: Some(load), ..self }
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
    pub fn multiview(mut self) -> Self {
        self.pass.is_multiview = true;
        self
    }

    /// Allows dispatches and copies among its draws, at the price of storing every attachment.
    pub fn may_suspend(mut self) -> Self {
        self.pass.may_suspend = true;
        self
    }
}

/// Everything else that a pass can use.
impl PassBuilder<'_, '_> {
    /// Samples or fetches from a texture.
    pub fn sample(self, texture: TextureId) -> Self {
        self.add(texture.raw, UseKind::Sampled, Effect::Reads)
    }

    /// Reads a storage buffer or image.
    pub fn read(self, resource: impl Id) -> Self {
        self.add(resource.key(), UseKind::Storage, Effect::Reads)
    }

    /// Writes a storage buffer or image. What the pass leaves unwritten is kept.
    pub fn write(self, resource: impl Id) -> Self {
        self.add(resource.key(), UseKind::Storage, Effect::Writes)
    }

    /// Reads and writes a storage buffer or image.
    pub fn modify(self, resource: impl Id) -> Self {
        self.add(resource.key(), UseKind::Storage, Effect::Modifies)
    }

    /// Reads a buffer as uniforms.
    pub fn uniform(self, buffer: BufferId) -> Self {
        self.add(buffer.raw, UseKind::Uniform, Effect::Reads)
    }

    /// Names the shader stages of the use declared just before.
    ///
    /// Otherwise any stage may use it. Naming them can make its barrier cheaper, and a draw that
    /// goes beyond them may then [interrupt](Error::Suspended) the pass.
    pub fn in_stages(self, stages: ShaderStages) -> Self {
        match self.draft.declaration.uses[self.pass.uses.start..].last_mut() {
            Some(used) if used.kind.is_in_shaders() => used.stages = stages,
            _ => self.draft.fail_pass("has `in_stages` after no use by a shader; move it"),
        }
        self
    }

    /// Reads a buffer as vertices.
    pub fn vertices(self, buffer: BufferId) -> Self {
        self.add(buffer.raw, UseKind::Vertices, Effect::Reads)
    }

    /// Reads a buffer as indices.
    pub fn indices(self, buffer: BufferId) -> Self {
        self.add(buffer.raw, UseKind::Indices, Effect::Reads)
    }

    /// Reads a buffer as the arguments of draws or dispatches.
    pub fn indirect(self, buffer: BufferId) -> Self {
        self.add(buffer.raw, UseKind::Indirect, Effect::Reads)
    }

    /// Copies, blits or reads back from a texture or buffer.
    pub fn copy_from(self, resource: impl Id) -> Self {
        self.add(resource.key(), UseKind::Copy, Effect::Reads)
    }

    /// Copies or blits to a texture or buffer, or clears it. What the pass leaves unwritten is kept.
    pub fn copy_to(self, resource: impl Id) -> Self {
        self.add(resource.key(), UseKind::Copy, Effect::Writes)
    }

    /// Runs the pass even if nothing reads what it writes, as a readback must.
    pub fn keep(mut self) -> Self {
        self.pass.is_kept = true;
        self
    }
}

/// Binding what the pass declares, so that its closure need not.
impl<'a> PassBuilder<'_, 'a> {
    /// Starts a graphics pass with this pipeline bound.
    pub fn pipeline(self, pipeline: &'a GraphicsPipeline) -> Self {
        self.callbacks.bindings.graphics = Some(pipeline);
        self
    }

    /// Starts a compute pass with this pipeline bound.
    pub fn compute_pipeline(self, pipeline: &'a ComputePipeline) -> Self {
        self.callbacks.bindings.compute = Some(pipeline);
        self
    }

    /// Binds the resource of the use declared just before. A name is looked up in the pass's
    /// [`pipeline`](Self::pipeline) or [`compute_pipeline`](Self::compute_pipeline).
    pub fn at(self, slot: impl Into<BindTo<'a>>) -> Self {
        self.bind_last(slot.into(), None)
    }

    /// As [`at`](Self::at), for a slot that combines a sampled texture with `sampler`.
    pub fn at_combined(self, slot: impl Into<BindTo<'a>>, sampler: &'a Sampler) -> Self {
        self.bind_last(slot.into(), Some(sampler))
    }

    fn bind_last(self, slot: BindTo<'a>, sampler: Option<&'a Sampler>) -> Self {
        let declaration = &self.draft.declaration;
        let last = declaration.uses[self.pass.uses.start..].last();
        let Some(used) = last.filter(|used| used.kind.is_in_shaders()) else {
            self.draft.fail_pass("has `at` after no use by a shader; move it");
            return self;
        };
        let id = RawId { range: used.range, view: used.view, ..self.draft.id(used.resource) };
        let binding = match sampler {
            Some(sampler) if used.kind == UseKind::Sampled => Binding::Combined(id, sampler),
            Some(_) => {
                self.draft.fail_pass("has `at_combined` after another use than `sample`; use `at`");
                return self;
            }
            None if declaration.resources[id.resource].texture().is_some() => Binding::Image(id),
            None => Binding::Buffer(id),
        };
        self.callbacks.bindings.resources.push((slot, binding));
        self
    }
}

impl<'f, 'a> PassBuilder<'f, 'a> {
    pub(super) fn new(
        draft: &'f mut Draft,
        callbacks: &'f mut Callbacks<'a>,
        name: impl Display,
    ) -> Self {
        draft.check_pass_is_finished();
        draft.names.passes.push(name);
        let start = draft.declaration.uses.len();
        let pass = DeclaredPass {
            kind: PassKind::Draw,
            is_kept: false,
            is_multiview: false,
            may_suspend: false,
            uses: start..start,
        };
        Self { draft, callbacks, pass, colors: 0, stencil: None }
    }

    #[inline]
    fn next_color(&mut self) -> UseKind {
        let slot = self.colors;
        self.colors = slot.saturating_add(1);
        UseKind::Color(slot)
    }

    #[inline]
    fn load_color(mut self, texture: TextureId, load: Load<ClearColor>) -> Self {
        let (kind, clear) = (self.next_color(), |color| ClearValue { color, ..Default::default() });
        self.load(texture.raw, kind, load.map(clear))
    }

    #[inline]
    fn load(self, id: RawId, kind: UseKind, load: Load<ClearValue>) -> Self {
        match load {
            Load::Clear(value) => self.add_clearing(id, kind, Effect::Clears, value),
            Load::Keep => self.add(id, kind, Effect::Modifies),
            Load::Discard => self.add(id, kind, Effect::Replaces),
        }
    }

    #[inline]
    fn add(self, id: RawId, kind: UseKind, effect: Effect) -> Self {
        self.add_clearing(id, kind, effect, ClearValue::default())
    }

    #[inline]
    fn add_clearing(mut self, id: RawId, kind: UseKind, effect: Effect, clear: ClearValue) -> Self {
        let RawId { frame, resource, range, view } = id;
        if frame == self.draft.frame && resource < self.draft.declaration.resources.len() {
            let stages = ShaderStages::empty();
            let used = DeclaredUse { resource, range, view, kind, effect, stages };
            self.draft.declaration.uses.push(used);
            self.draft.clears.push(clear);
        } else {
            self.draft.fail(Error::StaleId { pass: self.draft.pass_name() });
        }
        // Each draw that writes storage is followed by a barrier.
        self.pass.may_suspend |= kind == UseKind::Storage && effect.writes();
        self
    }

    /// The planner follows stencil as a use of its own.
    fn add_stencil(self) -> Self {
        let declaration = &self.draft.declaration;
        let uses = &declaration.uses[self.pass.uses.start..];
        let Some(&depth) = uses.iter().find(|used| used.kind == UseKind::Depth) else {
            if self.stencil.is_some() {
                self.draft.fail_pass("has `stencil` and no depth attachment; add one with stencil");
            }
            return self;
        };
        let id = RawId { range: depth.range, ..self.draft.id(depth.resource) };
        let has_stencil =
            declaration.resources[depth.resource].aspects().contains(Aspects::STENCIL);
        match self.stencil {
            Some(load) => {
                let load = load.map(|stencil| ClearValue { stencil, ..ClearValue::default() });
                self.load(id, UseKind::Stencil, load)
            }
            None if has_stencil => self.add(id, UseKind::Stencil, depth.effect),
            None => self,
        }
    }

    #[inline]
    pub(super) fn arena(&self) -> &'a Bump {
        self.callbacks.arena
    }

    pub(super) fn finish(self, kind: PassKind, mut callback: Callback<'a>) {
        let can_attach = matches!(kind, PassKind::Draw | PassKind::Raw);
        let Self { draft, callbacks, mut pass, .. } =
            if can_attach { self.add_stencil() } else { self };
        if !callbacks.bindings.is_empty() {
            let bindings = std::mem::take(&mut callbacks.bindings);
            callback.problem_with(&bindings).into_iter().for_each(|it| draft.fail_pass(it));
            callback = callback.after(callbacks.arena, bindings);
        }
        callbacks.finished.push(callback);
        (pass.kind, pass.uses.end) = (kind, draft.declaration.uses.len());
        draft.declaration.passes.push(pass);
    }
}

impl fmt::Debug for PassBuilder<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("PassBuilder").field(&self.draft.pass_name()).finish()
    }
}

//! Declaring what one pass uses.

use std::fmt::{self, Display};

use bumpalo::Bump;
use kiln_vulkan::desc::ShaderStages;
use kiln_vulkan::{ComputePipeline, GraphicsPipeline, Load, QueueKind, Sampler};

use super::draft::{Callbacks, Draft};
use crate::declare::{
    Aspects, BufferId, ClearValue, DeclaredPass, DeclaredUse, Effect, PassKind, RawId, TextureId,
    UseKind,
};
use crate::run::{BindTo, Binding, Callback, Id};

/// Says what a pass uses. [`draw`](Self::draw), [`dispatch`](Self::dispatch),
/// [`copy`](Self::copy) or [`raw`](Self::raw) finishes it.
#[must_use = "a pass needs `draw`, `dispatch` or `copy`"]
pub struct PassBuilder<'f, 'a> {
    pub(super) draft: &'f mut Draft,
    callbacks: &'f mut Callbacks<'a>,
    pub(super) colors: u8,
    pub(super) stencil: Option<Load<u8>>,
    is_async: bool,
}

/// All that a pass can use but attachments.
impl PassBuilder<'_, '_> {
    /// Samples or fetches from a texture.
    #[inline]
    pub fn sample(self, texture: TextureId) -> Self {
        self.add(texture.raw, UseKind::Sampled, Effect::Reads)
    }

    /// Fetches texels from a buffer. A storage texel buffer is declared as any storage buffer is.
    pub fn texels(self, buffer: BufferId) -> Self {
        self.add(buffer.raw, UseKind::Texels, Effect::Reads)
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
    /// goes beyond them may then [interrupt](crate::Error::Suspended) the pass.
    pub fn in_stages(self, stages: ShaderStages) -> Self {
        match self.draft.declaration.uses[self.draft.pass.uses.start..].last_mut() {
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

    /// Reads a buffer as the arguments of draws or dispatches, or as their count.
    pub fn indirect(self, buffer: BufferId) -> Self {
        self.add(buffer.raw, UseKind::Indirect, Effect::Reads)
    }

    /// Reads a buffer as the condition of draws.
    pub fn condition(self, buffer: BufferId) -> Self {
        self.add(buffer.raw, UseKind::Condition, Effect::Reads)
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
    pub fn keep(self) -> Self {
        self.draft.pass.is_kept = true;
        self
    }

    /// Runs the pass on the compute queue, beside the passes that do not depend on it. It cannot
    /// draw or blit. A device without [`AsyncCompute`](kiln_vulkan::Capability::AsyncCompute) runs
    /// it in order.
    ///
    /// Only declared uses order the queues, so import and declare all that any pass writes.
    pub fn async_compute(self) -> Self {
        Self { is_async: true, ..self }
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
        let last = self.uses().last();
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
            None if used.kind == UseKind::Texels => {
                self.draft.fail_pass("has `at` after `texels`; bind it with `texel_buffer`");
                return self;
            }
            None if used.kind == UseKind::Traced => {
                self.draft.fail_pass("has `at` after `trace`; bind it with `structure`");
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
    #[inline]
    pub(super) fn new(
        draft: &'f mut Draft,
        callbacks: &'f mut Callbacks<'a>,
        name: impl Display,
    ) -> Self {
        draft.check_pass_is_finished();
        draft.names.passes.push(name);
        let start = draft.declaration.uses.len();
        draft.pass = DeclaredPass { uses: start..start, ..DeclaredPass::default() };
        Self { draft, callbacks, colors: 0, stencil: None, is_async: false }
    }

    /// Those of this pass so far.
    #[inline]
    pub(super) fn uses(&self) -> &[DeclaredUse] {
        &self.draft.declaration.uses[self.draft.pass.uses.start..]
    }

    #[inline(always)]
    pub(super) fn load(self, id: RawId, kind: UseKind, load: Load<ClearValue>) -> Self {
        match load {
            Load::Clear(value) => self.add_clearing(id, kind, Effect::Clears, value),
            Load::Keep => self.add(id, kind, Effect::Modifies),
            Load::Discard => self.add(id, kind, Effect::Replaces),
        }
    }

    #[inline(always)]
    pub(super) fn add(self, id: RawId, kind: UseKind, effect: Effect) -> Self {
        self.add_clearing(id, kind, effect, ClearValue::default())
    }

    #[inline(always)]
    fn add_clearing(self, id: RawId, kind: UseKind, effect: Effect, clear: ClearValue) -> Self {
        let RawId { frame, resource, range, view } = id;
        if frame == self.draft.frame && resource < self.draft.declaration.resources.len() {
            let stages = ShaderStages::empty();
            let used = DeclaredUse { resource, range, view, kind, effect, stages, is_input: false };
            self.draft.declaration.uses.push(used);
            self.draft.clears.push(clear);
        } else {
            self.draft.fail_stale_id();
        }
        // Each draw that writes storage is followed by a barrier.
        self.draft.pass.may_suspend |= kind == UseKind::Storage && effect.writes();
        self
    }

    /// The planner follows stencil as a use of its own.
    fn add_stencil(self) -> Self {
        let declaration = &self.draft.declaration;
        let Some(&depth) = self.uses().iter().find(|used| used.kind == UseKind::Depth) else {
            if self.stencil.is_some() {
                self.draft.fail_pass("has `stencil` and no depth attachment; add one with stencil");
            }
            return self;
        };
        let id = RawId { range: depth.range, view: depth.view, ..self.draft.id(depth.resource) };
        let has_stencil =
            declaration.resources[depth.resource].aspects().contains(Aspects::STENCIL);
        let this = match self.stencil {
            Some(load) => {
                let load = load.map(|stencil| ClearValue { stencil, ..ClearValue::default() });
                self.load(id, UseKind::Stencil, load)
            }
            None if has_stencil => self.add(id, UseKind::Stencil, depth.effect),
            None => return self,
        };
        if depth.is_input {
            this.draft.declaration.uses.last_mut().into_iter().for_each(|it| it.is_input = true);
        }
        this
    }

    fn choose_queue(&mut self, kind: PassKind) {
        let is_of_draws = |used: &DeclaredUse| {
            used.kind.is_target()
                || matches!(used.kind, UseKind::Vertices | UseKind::Indices | UseKind::Condition)
        };
        if kind == PassKind::Draw || self.uses().iter().any(is_of_draws) {
            self.draft
                .fail_pass("draws, which the compute queue cannot; leave out `async_compute`");
        } else if self.draft.has_compute_queue {
            self.draft.pass.queue = QueueKind::Compute;
        }
    }

    #[inline]
    pub(super) fn arena(&self) -> &'a Bump {
        self.callbacks.arena
    }

    pub(super) fn finish(mut self, kind: PassKind, mut callback: Callback<'a>) {
        if self.is_async {
            self.choose_queue(kind);
        }
        let can_attach = matches!(kind, PassKind::Draw | PassKind::Raw);
        let Self { draft, callbacks, .. } = if can_attach { self.add_stencil() } else { self };
        if !callbacks.bindings.is_empty() {
            let bindings = std::mem::take(&mut callbacks.bindings);
            callback.problem_with(&bindings).into_iter().for_each(|it| draft.fail_pass(it));
            callback = callback.after(callbacks.arena, bindings);
        }
        callbacks.finished.push(callback);
        let uses = draft.pass.uses.start..draft.declaration.uses.len();
        draft.declaration.passes.push(DeclaredPass { kind, uses, ..draft.pass });
    }
}

impl fmt::Debug for PassBuilder<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("PassBuilder").field(&self.draft.pass_name()).finish()
    }
}

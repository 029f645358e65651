//! Declaring what one pass uses.

use std::fmt::{self, Display};

use kiln_vulkan::desc::ShaderStages;
use kiln_vulkan::{Load, TRANSPARENT};

use super::{BufferId, Draft, Id, Key, TextureId};
use crate::declare::{Aspects, DeclaredPass, Effect, PassKind, Role, Use};
use crate::run::Body;
use crate::{CommandPass, DrawPass, Error, PassResult};

/// Says what a pass uses. [`draw`](Self::draw), [`dispatch`](Self::dispatch) or
/// [`copy`](Self::copy) finishes it.
#[must_use = "a pass needs `draw`, `dispatch` or `copy`"]
pub struct PassBuilder<'f, 'a> {
    draft: &'f mut Draft,
    bodies: &'f mut Vec<Body<'a>>,
    pass: DeclaredPass,
    colors: u8,
    stencil: Option<Load<u8>>,
}

/// Attachments.
impl PassBuilder<'_, '_> {
    /// Adds the next colour attachment. It is stored only if something reads it later.
    pub fn color(mut self, texture: TextureId, load: Load<[f32; 4]>) -> Self {
        let role = self.next_color();
        self.load(texture.0, role, load)
    }

    /// Resolves the last colour attachment, which is multisampled, into `texture`.
    pub fn resolve(self, texture: TextureId) -> Self {
        let Some(slot) = self.colors.checked_sub(1) else {
            self.draft.fail_pass("has `resolve` before any `color`; put it after its attachment");
            return self;
        };
        self.add(texture.0, Role::Resolve(slot), Effect::Replaces)
    }

    /// Sets the depth attachment. Its stencil, if it has any, is loaded alike and cleared to 0.
    pub fn depth(self, texture: TextureId, load: Load<f32>) -> Self {
        self.load(texture.0, Role::Depth, load.map(|depth| [depth; 4]))
    }

    /// Sets a depth attachment that is only tested, so that the pass may sample it too.
    pub fn depth_read_only(self, texture: TextureId) -> Self {
        self.add(texture.0, Role::Depth, Effect::Reads)
    }

    /// Loads the depth attachment's stencil in its own way, and makes it writable.
    pub fn stencil(self, load: Load<u8>) -> Self {
        Self { stencil: Some(load), ..self }
    }

    /// Attaches colour or depth, by its format, and lets the graph choose how to load it: what an
    /// earlier pass left is kept, or else colour is cleared to zeros and depth to 1.
    pub fn attach(mut self, texture: TextureId) -> Self {
        let resource = self.draft.declaration.resources.get(texture.0.resource);
        let is_depth = resource.and_then(|it| it.texture()).is_some_and(|it| it.format.has_depth());
        let (role, clear) =
            if is_depth { (Role::Depth, [1.0; 4]) } else { (self.next_color(), TRANSPARENT) };
        self.add_clearing(texture.0, role, Effect::Continues, clear)
    }

    /// Draws to every layer of the attachments at once, as one view each.
    pub fn multiview(mut self) -> Self {
        self.pass.is_multiview = true;
        self
    }

    /// Allows dispatches and copies between draws, at the price of storing every attachment.
    pub fn may_suspend(mut self) -> Self {
        self.pass.may_suspend = true;
        self
    }
}

/// Everything else that a pass can use.
impl PassBuilder<'_, '_> {
    /// Samples or fetches from a texture.
    pub fn sample(self, texture: TextureId) -> Self {
        self.add(texture.0, Role::Sampled, Effect::Reads)
    }

    /// Reads a storage buffer or image.
    pub fn read(self, resource: impl Id) -> Self {
        self.add(resource.key(), Role::Storage, Effect::Reads)
    }

    /// Writes a storage buffer or image. What the pass leaves unwritten is kept.
    pub fn write(self, resource: impl Id) -> Self {
        self.add(resource.key(), Role::Storage, Effect::Patches)
    }

    /// Reads and writes a storage buffer or image.
    pub fn modify(self, resource: impl Id) -> Self {
        self.add(resource.key(), Role::Storage, Effect::Modifies)
    }

    /// Reads a buffer as uniforms.
    pub fn uniform(self, buffer: BufferId) -> Self {
        self.add(buffer.0, Role::Uniform, Effect::Reads)
    }

    /// Names the shader stages of the use declared just before.
    ///
    /// Otherwise a draw uses textures in the fragment stage, and buffers in the vertex stage too.
    pub fn in_stages(self, stages: ShaderStages) -> Self {
        match self.draft.declaration.uses[self.pass.uses.start..].last_mut() {
            Some(used) if used.role.is_in_shaders() => used.stages = stages,
            _ => self.draft.fail_pass("has `in_stages` after no use by a shader; move it"),
        }
        self
    }

    /// Reads a buffer as vertices.
    pub fn vertices(self, buffer: BufferId) -> Self {
        self.add(buffer.0, Role::Vertices, Effect::Reads)
    }

    /// Reads a buffer as indices.
    pub fn indices(self, buffer: BufferId) -> Self {
        self.add(buffer.0, Role::Indices, Effect::Reads)
    }

    /// Reads a buffer as the arguments of draws or dispatches.
    pub fn indirect(self, buffer: BufferId) -> Self {
        self.add(buffer.0, Role::Indirect, Effect::Reads)
    }

    /// Copies, blits or reads back from a texture or buffer.
    pub fn copy_from(self, resource: impl Id) -> Self {
        self.add(resource.key(), Role::Copy, Effect::Reads)
    }

    /// Copies or blits to a texture or buffer, or clears it. What the pass leaves unwritten is kept.
    pub fn copy_to(self, resource: impl Id) -> Self {
        self.add(resource.key(), Role::Copy, Effect::Patches)
    }

    /// Runs the pass even if nothing reads what it writes, as a readback must.
    pub fn keep(mut self) -> Self {
        self.pass.is_kept = true;
        self
    }
}

/// What the pass does. The closure runs during [`execute`](super::FrameGraph::execute), unless the
/// pass is culled, so it takes ids with `move`. It starts with nothing bound.
impl<'f, 'a> PassBuilder<'f, 'a> {
    /// Makes it a graphics pass. Its clears happen even if nothing is drawn.
    pub fn draw(self, record: impl FnOnce(&mut DrawPass<'_>) -> PassResult + 'a) {
        self.add_stencil().finish(PassKind::Draw, Body::Draw(Box::new(record)));
    }

    /// Makes it a compute pass.
    pub fn dispatch(self, record: impl FnOnce(&mut CommandPass<'_>) -> PassResult + 'a) {
        self.finish(PassKind::Dispatch, Body::Commands(Box::new(record)));
    }

    /// Makes it a transfer pass.
    pub fn copy(self, record: impl FnOnce(&mut CommandPass<'_>) -> PassResult + 'a) {
        self.finish(PassKind::Copy, Body::Commands(Box::new(record)));
    }

    pub(super) fn new(
        draft: &'f mut Draft,
        bodies: &'f mut Vec<Body<'a>>,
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
        Self { draft, bodies, pass, colors: 0, stencil: None }
    }

    fn next_color(&mut self) -> Role {
        let slot = self.colors;
        self.colors = slot.saturating_add(1);
        Role::Color(slot)
    }

    fn load(self, key: Key, role: Role, load: Load<[f32; 4]>) -> Self {
        match load {
            Load::Clear(value) => self.add_clearing(key, role, Effect::Clears, value),
            Load::Keep => self.add(key, role, Effect::Modifies),
            Load::Discard => self.add(key, role, Effect::Replaces),
        }
    }

    fn add(self, key: Key, role: Role, effect: Effect) -> Self {
        self.add_clearing(key, role, effect, TRANSPARENT)
    }

    fn add_clearing(self, key: Key, role: Role, effect: Effect, clear: [f32; 4]) -> Self {
        let Key { frame, resource, part, .. } = key;
        if frame == self.draft.frame && resource < self.draft.declaration.resources.len() {
            let stages = ShaderStages::empty();
            self.draft.declaration.uses.push(Use { resource, part, role, effect, stages });
            self.draft.clears.push(clear);
        } else {
            self.draft.fail(Error::StaleId { pass: self.draft.pass_name() });
        }
        self
    }

    /// The planner follows stencil as a use of its own.
    fn add_stencil(self) -> Self {
        let declaration = &self.draft.declaration;
        let uses = &declaration.uses[self.pass.uses.start..];
        let Some(&depth) = uses.iter().find(|used| used.role == Role::Depth) else {
            if self.stencil.is_some() {
                self.draft.fail_pass("has `stencil` and no depth attachment; add one with stencil");
            }
            return self;
        };
        let key = Key { part: depth.part, ..self.draft.key(depth.resource) };
        let has_stencil =
            declaration.resources[depth.resource].aspects().contains(Aspects::STENCIL);
        match self.stencil {
            Some(load) => self.load(key, Role::Stencil, load.map(|value| [value.into(); 4])),
            None if has_stencil => self.add(key, Role::Stencil, depth.effect),
            None => self,
        }
    }

    fn finish(self, kind: PassKind, body: Body<'a>) {
        let Self { draft: Draft { declaration, .. }, bodies, mut pass, .. } = self;
        (pass.kind, pass.uses.end) = (kind, declaration.uses.len());
        let uses = declaration.uses[pass.uses.clone()].iter_mut();
        for used in uses.filter(|used| used.role.is_in_shaders()) {
            // Each draw that writes storage is followed by a barrier.
            pass.may_suspend |= used.effect.writes();
            if used.stages.is_empty() {
                used.stages = match (kind, declaration.resources[used.resource].texture()) {
                    (PassKind::Draw, Some(_)) => ShaderStages::FRAGMENT,
                    (PassKind::Draw, None) => ShaderStages::VERTEX | ShaderStages::FRAGMENT,
                    _ => ShaderStages::COMPUTE,
                };
            }
        }
        declaration.passes.push(pass);
        bodies.push(body);
    }
}

impl fmt::Debug for PassBuilder<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("PassBuilder").field(&self.draft.pass_name()).finish()
    }
}

//! One frame: its resources, then its passes.

use std::fmt::{self, Display};

use bumpalo::Bump;
use kiln_vulkan::{Buffer, Recorder, Texture, TextureDesc};

use super::draft::{Callbacks, Draft};
use super::executor::Executor;
use super::pass_builder::PassBuilder;
use crate::declare::{BufferId, History, Origin, Shape, TextureId};
use crate::error::Result;
use crate::objects::{External, Half, PersistentKey};
use crate::run::{Bindings, reset_arena};

/// One frame of a [`RenderGraph`](crate::RenderGraph). Its passes' closures may borrow anything
/// that lives for `'a`.
///
/// Declaring never fails: [`execute`](Self::execute) reports the first mistake. A name is anything
/// printable, such as `format_args!("bloom {level}")`.
#[must_use = "nothing happens until a frame is executed"]
pub struct FrameGraph<'a> {
    executor: &'a mut Executor,
    draft: &'a mut Draft,
    callbacks: Callbacks<'a>,
}

impl<'a> FrameGraph<'a> {
    pub(crate) fn new(
        executor: &'a mut Executor,
        draft: &'a mut Draft,
        arena: &'a mut Bump,
    ) -> Self {
        draft.begin();
        draft.has_compute_queue = executor.has_compute_queue();
        reset_arena(arena);
        let finished = Vec::with_capacity(executor.plans.current.declaration.passes.len());
        Self {
            executor,
            draft,
            callbacks: Callbacks { arena, finished, bindings: Bindings::default() },
        }
    }

    /// A transient texture: it exists from its first use in this frame to its last.
    ///
    /// It gets only the usage that its passes need. If `desc` names a usage, it can also be
    /// sampled and copied as any other texture can.
    pub fn texture(&mut self, name: impl Display, desc: TextureDesc) -> TextureId {
        let base_extent = desc.extent;
        TextureId {
            raw: self.draft.add(name, Origin::Transient, Shape::of_desc(desc)),
            base_extent,
        }
    }

    /// A transient buffer of `size` bytes.
    pub fn buffer(&mut self, name: impl Display, size: u64) -> BufferId {
        BufferId { raw: self.draft.add(name, Origin::Transient, Shape::Buffer { size }), size }
    }

    /// A texture that keeps its contents while every frame declares it with this name and `desc`.
    ///
    /// It starts as zeros, and again whenever `desc` changes. A frame whose recorder is dropped
    /// does not count.
    pub fn persistent_texture(&mut self, name: impl Display, desc: TextureDesc) -> TextureId {
        let (base_extent, shape) = (desc.extent, Shape::of_desc(desc));
        let key = PersistentKey { name: name.to_string(), shape: shape.clone() };
        TextureId {
            raw: self.draft.add_external(name, shape, External::Persistent(key)),
            base_extent,
        }
    }

    /// A buffer that keeps its contents while every frame declares it with this name and `size`.
    ///
    /// It starts as zeros, and again whenever `size` changes. A frame whose recorder is dropped
    /// does not count.
    pub fn persistent_buffer(&mut self, name: impl Display, size: u64) -> BufferId {
        let key = PersistentKey { name: name.to_string(), shape: Shape::Buffer { size } };
        let raw = self.draft.add_external(name, Shape::EXTERNAL_BUFFER, External::Persistent(key));
        BufferId { raw, size }
    }

    /// Two persistent textures: one for this frame to write, and the one that the last frame wrote.
    ///
    /// A frame whose recorder has been dropped is not the last frame.
    pub fn history_texture(&mut self, name: impl Display, desc: TextureDesc) -> History {
        let (base_extent, shape) = (desc.extent, Shape::of_desc(desc));
        let key = PersistentKey { name: name.to_string(), shape: shape.clone() };
        let written = self.executor.persistents.last_written(&key);
        let external = External::History(key, written.map_or(Half::First, Half::other));

        let resources = self.draft.declaration.resources.len();
        let current = self.draft.add_external(&name, shape.clone(), external);
        let previous = match current.resource == resources {
            true => self.draft.add(format_args!("previous {name}"), Origin::External, shape),
            false => self.draft.id(current.resource + 1),
        };
        let [current, previous] = [current, previous].map(|raw| TextureId { raw, base_extent });
        History { current, previous, is_valid: written.is_some() }
    }

    /// A texture of the caller's, such as a swapchain's. Importing it again gives the same id.
    ///
    /// One that no pass writes can be bound without being imported.
    pub fn import_texture(&mut self, name: impl Display, texture: &Texture) -> TextureId {
        let external = External::Texture(texture.clone());
        let raw = self.draft.add_external(name, Shape::of_view(texture), external);
        TextureId { raw, base_extent: texture.extent() }
    }

    /// A buffer of the caller's. Importing it again gives the same id.
    ///
    /// One that no pass writes can be bound without being imported.
    pub fn import_buffer(&mut self, name: impl Display, buffer: &Buffer) -> BufferId {
        let external = External::Buffer(buffer.clone());
        let raw = self.draft.add_external(name, Shape::EXTERNAL_BUFFER, external);
        BufferId { raw, size: buffer.size() }
    }

    /// Begins the next pass. It is culled unless what it writes reaches an imported or persistent
    /// resource, or a pass that is [kept](PassBuilder::keep).
    pub fn pass(&mut self, name: impl Display) -> PassBuilder<'_, 'a> {
        PassBuilder::new(self.draft, &mut self.callbacks, name)
    }

    /// Plans the frame, unless it is like a recent one, and records its passes.
    ///
    /// A mistake in the declaration records nothing. After a failure in a pass, the recorder holds
    /// part of the frame, and may be dropped or submitted.
    pub fn execute(self, recorder: &mut Recorder) -> Result<()> {
        self.executor.execute(self.draft, &self.callbacks.finished, recorder, None)
    }

    /// As [`execute`](Self::execute), but [parallel](PassBuilder::parallel) passes are recorded on
    /// the caller's threads, all at once when the first of them is due.
    ///
    /// `pool` is given a function that records such passes until none is left. It calls that on as
    /// many threads as it likes. With rayon it is `|work| _ = rayon::broadcast(|_| work())`.
    pub fn execute_on(
        self,
        recorder: &mut Recorder,
        mut pool: impl FnMut(&(dyn Fn() + Sync)),
    ) -> Result<()> {
        self.executor.execute(self.draft, &self.callbacks.finished, recorder, Some(&mut pool))
    }
}

impl Drop for FrameGraph<'_> {
    fn drop(&mut self) {
        self.draft.externals.release();
    }
}

impl fmt::Debug for FrameGraph<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let passes = self.callbacks.finished.len();
        f.debug_struct("FrameGraph").field("passes", &passes).finish_non_exhaustive()
    }
}

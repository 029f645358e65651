//! Declaring a frame: its resources, then its passes in the order they run.

mod draft;
mod id;
mod pass;

use std::fmt::{self, Display};

use kiln_vulkan::{Buffer, Recorder, Texture, TextureDesc};

pub(crate) use self::draft::Draft;
pub use self::id::{BufferId, Id, TextureId};
pub(crate) use self::id::{FrameNumber, Key, Layering};
pub use self::pass::PassBuilder;
use crate::declare::{Origin, Shape};
use crate::objects::External;
use crate::run::Body;
use crate::{RenderGraph, Result};

/// Resizing a buffer from outside the frame changes no plan.
const EXTERNAL_BUFFER: Shape = Shape::Buffer { size: 0 };

/// One frame of a [`RenderGraph`]. Its passes' closures may borrow anything that lives for `'a`.
///
/// Declaring never fails: [`execute`](Self::execute) reports the first mistake. A name is anything
/// printable, such as `format_args!("bloom {level}")`.
#[must_use = "nothing happens until a frame is executed"]
pub struct FrameGraph<'a> {
    graph: &'a mut RenderGraph,
    /// One for each finished pass.
    bodies: Vec<Body<'a>>,
}

impl<'a> FrameGraph<'a> {
    pub(crate) fn new(graph: &'a mut RenderGraph) -> Self {
        Self { bodies: Vec::with_capacity(graph.draft.declaration.passes.capacity()), graph }
    }

    /// A transient texture: it exists from its first use in this frame to its last.
    ///
    /// Its usage follows from its passes.
    pub fn texture(&mut self, name: impl Display, desc: TextureDesc) -> TextureId {
        TextureId(self.graph.draft.add(name, Origin::Transient, Shape::Texture((&desc).into())))
    }

    /// A transient buffer of `size` bytes.
    pub fn buffer(&mut self, name: impl Display, size: u64) -> BufferId {
        BufferId(self.graph.draft.add(name, Origin::Transient, Shape::Buffer { size }))
    }

    /// A texture that keeps its contents while every frame declares it with this name and `desc`.
    ///
    /// It starts as zeros, and again whenever `desc` changes.
    pub fn persistent_texture(&mut self, name: impl Display, desc: TextureDesc) -> TextureId {
        let (name, shape) = (name.to_string(), Shape::Texture((&desc).into()));
        let external = External::Persistent(name.clone(), shape);
        TextureId(self.graph.draft.add_external(name, shape, external))
    }

    /// A buffer that keeps its contents while every frame declares it with this name and `size`.
    ///
    /// It starts as zeros, and again whenever `size` changes.
    pub fn persistent_buffer(&mut self, name: impl Display, size: u64) -> BufferId {
        let name = name.to_string();
        let external = External::Persistent(name.clone(), Shape::Buffer { size });
        BufferId(self.graph.draft.add_external(name, EXTERNAL_BUFFER, external))
    }

    /// A texture of the caller's, such as a swapchain's. Importing it again gives the same id.
    ///
    /// One that no pass writes can be bound without being imported.
    pub fn import_texture(&mut self, name: impl Display, texture: &Texture) -> TextureId {
        let (shape, external) =
            (Shape::Texture(texture.into()), External::Texture(texture.clone()));
        TextureId(self.graph.draft.add_external(name, shape, external))
    }

    /// A buffer of the caller's. Importing it again gives the same id.
    ///
    /// One that no pass writes can be bound without being imported.
    pub fn import_buffer(&mut self, name: impl Display, buffer: &Buffer) -> BufferId {
        let external = External::Buffer(buffer.clone());
        BufferId(self.graph.draft.add_external(name, EXTERNAL_BUFFER, external))
    }

    /// Begins the next pass. It is culled unless what it writes reaches an imported or persistent
    /// resource, or a pass that is [kept](PassBuilder::keep).
    pub fn pass(&mut self, name: impl Display) -> PassBuilder<'_, 'a> {
        PassBuilder::new(&mut self.graph.draft, &mut self.bodies, name)
    }

    /// Plans the frame, unless it is like the last, and records its passes.
    ///
    /// A mistake in the declaration records nothing. After a failure in a pass, the recorder holds
    /// part of the frame, and may be dropped or submitted.
    pub fn execute(mut self, recorder: &mut Recorder) -> Result<()> {
        self.graph.execute(std::mem::take(&mut self.bodies), recorder)
    }
}

impl Drop for FrameGraph<'_> {
    fn drop(&mut self) {
        self.graph.end_frame();
    }
}

impl fmt::Debug for FrameGraph<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FrameGraph").field("passes", &self.bodies.len()).finish_non_exhaustive()
    }
}

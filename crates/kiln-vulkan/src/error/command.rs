//! Mistakes in recording commands.

use std::ops::Range;

use crate::access::ImplicitUsage;

/// Why a command was refused. The recorder stays usable.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CommandError {
    /// A result was waited for that no submitted work will produce.
    #[error("the recorder has not been submitted; submit it before waiting for its results")]
    NotSubmitted,
    /// A target has nothing to draw to.
    #[error(
        "the render target has no attachment; add a colour or depth texture, or start from \
         `RenderTarget::without_attachments`"
    )]
    NoAttachment,
    /// A target with no attachments has no pixels.
    #[error("a target with no attachments needs a width, height and number of layers above zero")]
    EmptyTarget,
    /// A texture cannot play its part in a target.
    #[error("`{texture}` cannot be attached: {problem}")]
    BadAttachment {
        /// The texture's name.
        texture: String,
        /// What is wrong, and what to do.
        problem: String,
    },
    /// A draw reads or writes one of its own attachments through a binding.
    #[error("`{texture}` is bound while it is attached; use a copy, or attach depth read-only")]
    UsedWhileAttached {
        /// The texture's name.
        texture: String,
    },
    /// One command needs a texture in two layouts.
    #[error("one command uses a mip of `{texture}` in two ways; use different mips or a copy")]
    ConflictingUses {
        /// The texture's name.
        texture: String,
    },
    /// One command uses two resources that overlap in a heap.
    #[error("`{first}` and `{second}` share memory, so one command cannot use both")]
    SharedMemory {
        /// One resource's name.
        first: String,
        /// The other's.
        second: String,
    },
    /// A swapchain's texture outlived its frame.
    #[error("`{texture}` was acquired by another recorder; acquire one for each frame")]
    NotAcquired {
        /// The texture's name.
        texture: String,
    },
    /// A pass was interrupted, and its target did not store what had been drawn.
    #[error(
        "the pass had to be suspended for a barrier, dispatch or copy, which lost `{texture}`; \
         give it `Store::Keep`"
    )]
    Discarded {
        /// The attachment's name.
        texture: String,
    },
    /// A draw needs a barrier in a pass whose target does not store what has been drawn.
    #[error(
        "`{resource}` needs a barrier in mid-pass, which would lose `{attachment}`; give that \
         `Store::Keep`, or `transition` `{resource}` before the pass"
    )]
    BarrierInPass {
        /// The name of the texture or buffer that needs the barrier.
        resource: String,
        /// The name of the attachment that is discarded.
        attachment: String,
    },
    /// A texture in a heap was made without one of its implicit uses.
    #[error("`{texture}` was made without {usage:?}; add that to its `implicit_usage`")]
    UsageLeftOut {
        /// The texture's name.
        texture: String,
        /// What it would need.
        usage: ImplicitUsage,
    },
    /// A render graph was asked for a resource that the running pass did not declare.
    #[error("{resource} was not declared by this pass")]
    Undeclared {
        /// The resource, as the graph describes it.
        resource: String,
    },
    /// A pipeline writes depth or stencil that the target only reads.
    #[error("`{program}` writes {aspect}, and the target has attached it read-only")]
    ReadOnlyAttachment {
        /// The pipeline's program.
        program: String,
        /// `depth` or `stencil`.
        aspect: &'static str,
    },
    /// A pipeline reads a vertex buffer that is not bound.
    #[error("`{program}` reads vertex buffer {slot}; bind one with `vertex_buffer`")]
    NoVertexBuffer {
        /// The pipeline's program.
        program: String,
        /// The empty slot.
        slot: u32,
    },
    /// An indexed draw came before its indices.
    #[error("no index buffer is bound; call `index_buffer` first")]
    NoIndexBuffer,
    /// A draw would read past the end of a buffer.
    #[error("the draw reads {unit} {range:?}, and its buffers hold {available}")]
    DrawOutOfRange {
        /// `vertices`, `indices` or `instances`.
        unit: &'static str,
        /// What was asked for.
        range: Range<u32>,
        /// How many there are.
        available: u32,
    },
    /// A number is beyond what the device allows.
    #[error("{what} is {value}, and this device allows {limit}")]
    OverLimit {
        /// Which number.
        what: &'static str,
        /// Its value.
        value: u64,
        /// The most it may be.
        limit: u64,
    },
    /// A viewport is empty, not finite or too large.
    #[error(
        "a viewport must have a positive size within the device's bounds, and depths of 0 to 1"
    )]
    BadViewport,
    /// One part of a pass that several threads record needed rendering to end.
    #[error(
        "a pass that is recorded in parts cannot be interrupted by a dispatch, copy or barrier"
    )]
    InterruptedPart,
    /// A command or resource does not suit the compute queue.
    #[error("{what} cannot be used on the compute queue: {fix}")]
    WrongQueue {
        /// The command or resource.
        what: String,
        /// Why not, and what to do.
        fix: &'static str,
    },
    /// A pipeline reads an input attachment that the target does not offer.
    #[error(
        "`{program}` reads input attachment {index}, and the target has too few; mark each with \
         `input_attachment`"
    )]
    NoInputAttachment {
        /// The pipeline's program.
        program: String,
        /// The shader's `input_attachment_index`.
        index: u32,
    },
    /// A draw of vertices was made with a mesh pipeline, or one of meshes with any other.
    #[error("`{program}` has a {stage} shader, so draw it with {calls}")]
    WrongDraw {
        /// The pipeline's program.
        program: String,
        /// `vertex` or `mesh`.
        stage: &'static str,
        /// The methods that suit it.
        calls: &'static str,
    },
    /// A query was begun while another of its kind was open.
    #[error("a query of {0} is open already; end it first, since they do not nest")]
    QueryOpen(&'static str),
    /// A query was ended that had not been begun.
    #[error("no query of {0} is open; begin one first")]
    NoQuery(&'static str),
    /// The two sides of a copy do not match.
    #[error("cannot copy `{from}` to `{to}`: {problem}")]
    BadCopy {
        /// The source's name.
        from: String,
        /// The destination's name.
        to: String,
        /// What is wrong, and what to do.
        problem: &'static str,
    },
}

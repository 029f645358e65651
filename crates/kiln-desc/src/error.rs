//! Why a description does not fit its program or its target.

use crate::format::{Format, ScalarKind};
use crate::shader::constant::ConstantKind;
use crate::state::depth::DepthBounds;
use crate::state::raster::{LineWidth, Topology};
use crate::target::{MAX_COLOR_ATTACHMENTS, Samples, TargetKinds};
use crate::vertex::VertexFormat;

/// A mistake in a description. Each message names the field and the fix.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message documents its variant")]
pub enum DescError {
    #[error(
        "program: a graphics pipeline needs a vertex stage, or a mesh stage, and no compute stage"
    )]
    NotGraphics,
    #[error("program: a compute pipeline needs a compute stage and no other")]
    NotCompute,
    #[error(
        "constants: `{name}` is {declared:?} in the shader but was given as {given:?}; pass a value of the shader's type"
    )]
    ConstantType { name: String, declared: ConstantKind, given: ConstantKind },

    #[error(
        "vertex_buffers: nothing supplies the shader's input `{name}` at location {location}; add an attribute for it"
    )]
    MissingAttribute { name: String, location: u32 },
    #[error("vertex_buffers: several attributes have location {location}; keep one")]
    DuplicateAttribute { location: u32 },
    #[error(
        "vertex_buffers: the input `{name}` at location {location} is {expected:?}, which {format:?} is not; change one to match"
    )]
    AttributeType { name: String, location: u32, expected: ScalarKind, format: VertexFormat },
    #[error(
        "vertex_buffers[{buffer}]: the attribute at location {location} needs an offset and a stride that are multiples of {alignment}; pad the element"
    )]
    MisalignedAttribute { buffer: usize, location: u32, alignment: u32 },
    #[error(
        "vertex_buffers[{buffer}]: the attribute at location {location} ends at byte {end}, past the stride of {stride}; raise the stride"
    )]
    AttributePastStride { buffer: usize, location: u32, end: u32, stride: u32 },

    #[error(
        "topology: a program with tessellation draws patches, not {topology:?}; use `Topology::Patches`"
    )]
    PatchesRequired { topology: Topology },
    #[error("topology: patches need tessellation stages; add them, or choose another topology")]
    TessellationRequired,
    #[error("topology: a patch needs at least one control point")]
    EmptyPatch,
    #[error(
        "topology: the geometry stage takes {expected:?}, which {topology:?} does not make; change one to match"
    )]
    GeometryInput { expected: Topology, topology: Topology },
    #[error(
        "topology: points have no size unless the stage that makes them sets one; write `gl_PointSize`"
    )]
    PointSizeRequired,

    #[error(
        "alpha_to_coverage: the fragment stage writes no float alpha at location 0; write one, or turn it off"
    )]
    CoverageWithoutAlpha,
    #[error("{field}: every number must be finite")]
    NotFinite { field: &'static str },

    #[error("colors[{index}]: there are at most {MAX_COLOR_ATTACHMENTS} colour attachments")]
    NoSuchAttachment { index: usize },
    #[error(
        "target.colors[{index}]: {format:?} cannot be drawn to; use an uncompressed colour format"
    )]
    NotAColorFormat { index: usize, format: Format },
    #[error("target.depth: {format:?} has no depth; use a depth format")]
    NotADepthFormat { format: Format },
    #[error(
        "target: the program is restricted to {allowed} targets and this one is {found}; draw it in another pass"
    )]
    WrongTargetKind { allowed: TargetKinds, found: TargetKinds },
    #[error(
        "target.colors: the shader writes `{name}` at location {location}, but the target has {attachments} colour attachments; add one, or use a program without that output"
    )]
    MissingAttachment { name: String, location: u32, attachments: usize },
    #[error(
        "target.colors[{index}]: the output `{name}` is {written:?}, which {format:?} is not; change one to match"
    )]
    OutputType { name: String, index: usize, written: ScalarKind, format: Format },
    #[error(
        "colors[{index}].blend: {format:?} holds integers, which do not blend; use `blend_at({index}, Blend::OFF)`"
    )]
    IntegerBlend { index: usize, format: Format },
    #[error(
        "colors[{index}].blend: it reads the alpha of `{name}`, which has none; write four components"
    )]
    BlendWithoutAlpha { name: String, index: usize },

    #[error(
        "colors[{index}].blend: it reads a second source, which the fragment stage does not write for this attachment; write one at location 0, with `@blend_src(1)` or `index = 1`, and use it for attachment 0 alone"
    )]
    MissingSecondSource { index: usize },
    #[error(
        "colors[0].blend: it reads more of the second source `{name}` than its {components} components; write four"
    )]
    ShortSecondSource { name: String, components: u32 },
    #[error("logic_op: it turns blending off, yet colors[{index}] blends; keep one of the two")]
    LogicOpWithBlend { index: usize },
    #[error(
        "logic_op: it does nothing in {format:?}, the format of target.colors[{index}]; draw to an integer, UNORM or SNORM format"
    )]
    LogicOpFormat { index: usize, format: Format },
    #[error("depth_bounds: {bounds:?} is not a range within 0..=1; give the lesser depth first")]
    InvalidDepthBounds { bounds: DepthBounds },
    #[error("line_width: {width:?} pixels draw nothing; give a positive width")]
    InvalidLineWidth { width: LineWidth },

    #[error(
        "target.inputs: {inputs:#b} marks more than its {attachments} attachments; clear the higher bits"
    )]
    InputWithoutAttachment { inputs: u16, attachments: usize },
    #[error(
        "target.inputs: the shader reads `{name}` from input attachment {index}, but the target has {inputs}; mark another attachment as an input, or correct the `input_attachment_index`"
    )]
    MissingInputAttachment { name: String, index: usize, inputs: usize },
    #[error(
        "target: the input attachment `{name}` is {read:?}, which input {index}, in {format:?}, is not; change one to match"
    )]
    InputAttachmentType { name: String, index: usize, read: ScalarKind, format: Format },
    #[error(
        "target.samples: the input attachment `{name}` does not suit {samples:?}; use `subpassInputMS` for a multisampled target, and only for one"
    )]
    InputAttachmentSamples { name: String, samples: Samples },
}

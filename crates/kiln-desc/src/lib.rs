#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

// Each module imports only from those before it. Manifests store enums by position, so a new
// variant goes last.
mod difference;
mod format;

// What is drawn to, and from.
mod target;
mod vertex;

// Fixed-function state.
mod state;

// What shaders read, and where.
mod sampler;
mod shader;
mod slot;

// Descriptions, and the keys made from them.
mod error;
mod key;
mod pipeline;

pub use difference::Difference;
pub use error::DescError;
pub use format::{Compression, Format, SampleKind, ScalarKind};
pub use key::block::DynamicBlock;
pub use key::dynamic::DynamicStates;
pub use key::keys::{ComputeKey, GraphicsKey};
pub use pipeline::compute::ComputePipelineDesc;
pub use pipeline::graphics::GraphicsPipelineDesc;
pub use sampler::{
    Filter, Lod, MipMode, Reduction, SamplerDesc, Wrap, YcbcrConversion, YcbcrModel, YcbcrRange,
};
pub use shader::binding::{Binding, BindingCount, BindingKind, FormatlessImage, TextureDimension};
pub use shader::constant::{Constant, ConstantKind, ConstantRef};
pub use shader::signature::{
    DeclaredConstant, DeclaredInputAttachment, DeclaredVariable, ProgramSignature,
};
pub use shader::stage::{ShaderStage, ShaderStages};
pub use slot::Slot;
pub use state::blend::{
    Blend, BlendConstant, BlendEquation, BlendFactor, BlendOp, ColorMask, ColorState,
};
pub use state::depth::{Compare, Depth, DepthBias, DepthBounds};
pub use state::logic_op::LogicOp;
pub use state::raster::{Conservative, Cull, FrontFace, LineWidth, Topology, TopologyClass};
pub use state::render_state::RenderState;
pub use state::stencil::{Stencil, StencilFace, StencilOp};
pub use target::{MAX_COLOR_ATTACHMENTS, Samples, TargetDesc, TargetKinds};
pub use vertex::{IndexFormat, StepRate, VertexAttribute, VertexFormat, VertexLayout};

//! Backend-agnostic pipeline descriptions, keys and compatibility rules.

#![forbid(unsafe_code)]

mod format;
mod sampler;
mod shader;
mod state;
mod target;
mod vertex;

pub use format::{Format, SampleKind, ScalarKind};
pub use sampler::{Filter, MipMode, SamplerDesc, Wrap, YcbcrConversion, YcbcrModel, YcbcrRange};
pub use shader::binding::{Binding, BindingCount, BindingKind, TextureDimension};
pub use shader::constant::{Constant, ConstantKind};
pub use shader::stage::{ShaderStage, ShaderStages};
pub use state::blend::{Blend, BlendEquation, BlendFactor, BlendOp, ColorMask};
pub use state::depth::{Compare, Depth, DepthBias};
pub use state::raster::{Cull, FrontFace, PolygonMode, Topology, TopologyClass};
pub use state::stencil::{Stencil, StencilFace, StencilOp};
pub use target::{MAX_COLOR_ATTACHMENTS, Samples, TargetDesc};
pub use vertex::{IndexFormat, StepRate, VertexAttribute, VertexFormat, VertexLayout};

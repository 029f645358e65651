//! What a device can do, as plain data.

use std::collections::HashMap;
use std::fmt;

use crate::desc::Format;
use crate::shader::dxil::ShaderModel;

/// What a device reports. It displays as `kiln info` prints it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Capabilities {
    /// The adapter's name.
    pub name: String,
    /// The highest that it runs.
    pub shader_model: ShaderModel,
    /// From 1 to 3. Bindless tables need 2.
    pub resource_binding_tier: u32,
    /// Whether it keeps compiled pipelines in an `ID3D12PipelineLibrary`.
    pub pipeline_library: bool,
    /// Whether it draws triangle fans.
    pub triangle_fans: bool,
    /// Whether it has logic operations.
    pub logic_ops: bool,
    /// Whether it has conservative rasterisation.
    pub conservative_raster: bool,
    /// The features that shaders may not use.
    pub(crate) missing_features: Vec<ShaderFeature>,
    /// The formats that it can draw to.
    pub(crate) attachments: HashMap<Format, Attachment>,
}

/// What a format that can be drawn to supports.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Attachment {
    pub blends: bool,
    /// Each count of samples is its own bit.
    pub samples: u32,
}

/// Something optional that DXIL may need, by the number of its `D3D_SHADER_REQUIRES_*` bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ShaderFeature {
    Doubles = 0,
    StencilReference = 9,
    TypedLoadsOfMoreFormats = 11,
    RasterizerOrderedViews = 12,
    WaveOperations = 14,
    Int64 = 15,
    Barycentrics = 17,
    Native16BitTypes = 18,
    RayQueries = 20,
    ResourceHeapIndexing = 25,
    SamplerHeapIndexing = 26,
}

impl ShaderFeature {
    pub(crate) fn is_in(self, features: u64) -> bool {
        features >> self as u32 & 1 == 1
    }
}

impl fmt::Display for Capabilities {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}, Direct3D 12", self.name)?;
        writeln!(f, "  shader model           {}", self.shader_model)?;
        write!(f, "  resource binding tier  {}", self.resource_binding_tier)?;
        for (what, is_there) in [
            ("pipeline library", self.pipeline_library),
            ("triangle fans", self.triangle_fans),
            ("logic ops", self.logic_ops),
            ("conservative raster", self.conservative_raster),
        ] {
            write!(f, "\n  {what:21}  {}", if is_there { "yes" } else { "no" })?;
        }
        write!(f, "\n  shaders may not use    {:?}", self.missing_features)
    }
}

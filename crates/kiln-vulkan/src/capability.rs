//! What a device can do beyond Vulkan 1.3.

use std::fmt;
use std::str::FromStr;

macro_rules! capabilities {
    ($($(#[$doc:meta])* $variant:ident = $name:literal,)*) => {
        /// Something optional that Kiln uses where the device has it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[non_exhaustive]
        pub enum Capability {
            $($(#[$doc])* $variant,)*
        }

        impl Capability {
            /// Every capability.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name used on command lines and in reports.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

capabilities! {
    /// At least one bit of extended dynamic state 3. Each missing bit is baked into variants.
    DynamicState3 = "eds3",
    /// Graphics pipeline libraries that link fast. Without them, each variant is a full compile.
    PipelineLibrary = "pipeline-library",
    /// Push descriptors. Without them, per-draw bindings come from pools.
    PushDescriptors = "push-descriptors",
    /// Tables of textures, samplers and buffers that shaders index.
    Bindless = "bindless",
    /// Sampling three-plane 4:2:0 video.
    Ycbcr = "ycbcr",
    /// Tessellation shaders.
    Tessellation = "tessellation",
    /// Geometry shaders.
    Geometry = "geometry",
    /// Drawing polygons as lines or points.
    Wireframe = "wireframe",
    /// Anisotropic filtering. Without it, samplers filter isotropically.
    Anisotropy = "anisotropy",
    /// The BC1 to BC7 texture formats.
    BcTextures = "bc-textures",
    /// Many indirect draws in one command. Without it, each is its own command.
    MultiDrawIndirect = "multi-draw-indirect",
    /// GPU timestamps.
    Timestamps = "timestamps",
    /// Swapchains.
    Present = "present",
    /// Addresses of buffers, for shaders to use as pointers.
    DeviceAddress = "device-address",
    /// Indirect draws whose number is read from a buffer.
    IndirectCount = "indirect-count",
    /// Commands that a value in a buffer switches off.
    ConditionalRendering = "conditional-rendering",
    /// Several viewports and scissors, among which a shader chooses.
    ViewportArrays = "viewport-arrays",
    /// Blend factors from a fragment shader's second output.
    DualSourceBlend = "dual-source-blend",
    /// Bitwise operations in place of blending.
    LogicOps = "logic-ops",
    /// Discarding fragments where the stored depth is outside a range.
    DepthBounds = "depth-bounds",
    /// Lines that are not one pixel wide.
    WideLines = "wide-lines",
    /// Covering every pixel that a triangle touches.
    ConservativeRaster = "conservative-raster",
    /// Reading a pass's own attachments as input attachments.
    LocalRead = "local-read",
    /// The ASTC texture formats, in low dynamic range.
    AstcTextures = "astc-textures",
    /// The ETC2 and EAC texture formats.
    Etc2Textures = "etc2-textures",
    /// Samplers that give the least or greatest texel in place of the average.
    MinMaxSamplers = "min-max-samplers",
    /// Occlusion queries that count samples exactly.
    PreciseOcclusion = "precise-occlusion",
    /// Queries that count vertices, primitives and shader invocations.
    PipelineStatistics = "pipeline-statistics",
    /// Tables of storage images. It needs [`Bindless`](Self::Bindless).
    BindlessStorageImages = "bindless-storage-images",
    /// Swapchains in colour spaces other than sRGB, where the display has any. It needs
    /// [`Present`](Self::Present).
    HdrColorSpaces = "hdr-color-spaces",
    /// Task and mesh shaders.
    MeshShaders = "mesh-shaders",
    /// Acceleration structures, and ray queries in any stage. It needs
    /// [`DeviceAddress`](Self::DeviceAddress).
    RayQuery = "ray-query",
    /// A queue for compute work beside the main one. Without it, that work runs in order.
    AsyncCompute = "async-compute",
    /// A queue for the uploads of new resources. Without it, they share the main one.
    TransferQueue = "transfer-queue",
}

impl Capability {
    /// The capability without which a device never has this one.
    pub const fn prerequisite(self) -> Option<Self> {
        match self {
            Self::BindlessStorageImages => Some(Self::Bindless),
            Self::HdrColorSpaces => Some(Self::Present),
            Self::RayQuery => Some(Self::DeviceAddress),
            _ => None,
        }
    }
}

impl fmt::Display for Capability {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Where commands run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum QueueKind {
    /// The queue that does everything.
    #[default]
    Main,
    /// The queue of [`Capability::AsyncCompute`], which dispatches and copies but cannot draw.
    Compute,
}

/// A name that no [`Capability`] has.
#[derive(Clone, Debug, thiserror::Error)]
#[error("`{0}` is not a capability; choose from {all}", all = all_names())]
pub struct UnknownCapability(String);

fn all_names() -> String {
    Capability::ALL.iter().map(|capability| capability.name()).collect::<Vec<_>>().join(", ")
}

impl FromStr for Capability {
    type Err = UnknownCapability;

    fn from_str(name: &str) -> Result<Self, UnknownCapability> {
        let named = |capability: &Self| capability.name().eq_ignore_ascii_case(name.trim());
        Self::ALL.iter().copied().find(named).ok_or_else(|| UnknownCapability(name.to_owned()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_parse_back() {
        for &capability in Capability::ALL {
            assert_eq!(capability.name().parse::<Capability>().unwrap(), capability);
        }
    }

    #[test]
    fn an_unknown_name_lists_the_choices() {
        let message = "eds4".parse::<Capability>().unwrap_err().to_string();
        assert!(message.contains("`eds4`") && message.contains("pipeline-library"), "{message}");
    }
}

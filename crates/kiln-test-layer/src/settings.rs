//! What the layer is asked to do.

use std::time::Duration;

use ash::vk;
use serde::{Deserialize, Serialize};

use crate::Fault;

/// What the layer does. The default counts calls and changes nothing.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Settings {
    /// What happens to recorded commands.
    pub commands: Commands,
    /// Added to every [compile](crate::BuildKind::is_compile), on the thread that asked for it.
    pub compile_delay: Duration,
    /// The call to fail.
    pub fault: Option<Fault>,
    /// Follows the driver's header in the data of every `VkPipelineCache`.
    pub cache_payload: Vec<u8>,
    /// Gives a new buffer the handle of the last one destroyed. The validation layer hides this
    /// unless its unique handles are switched off.
    pub recycle_buffer_handles: bool,
    /// The hardware to pose as. Set it before creating a device.
    pub pose: Pose,
}

/// What happens to `vkCmd*` calls and descriptor updates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Commands {
    /// They reach the driver, and every call is counted.
    #[default]
    Count,
    /// They reach the driver. No call is counted, so threads share no written memory.
    Forward,
    /// They return at once, which leaves the caller's own cost. No call is counted. Descriptor
    /// sets allocated meanwhile are placeholders, which may be freed but never bound for real.
    Drop,
    /// As `Drop`, but every call is counted.
    CountAndDrop,
}

/// Ways in which hardware is stricter than a software driver.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Pose {
    /// Keeps only these bits of dynamic state 3.
    pub dynamic_state3: Option<Vec<DynamicState3>>,
    /// Three memory types: device-local memory that cannot be mapped, host memory that really
    /// needs flushing and invalidating, and coherent host memory. Images take only the first.
    pub discrete_memory: bool,
    /// Offsets and atoms of 256 bytes; image alignment and buffer-image granularity of 64 KiB.
    pub large_alignments: bool,
    /// Adds a queue family that only presents, and is the only one that does.
    pub separate_present_queue: bool,
    /// Reports that pipeline libraries do not link fast.
    pub slow_linking: bool,
    /// Device extensions that are not listed.
    pub hidden_extensions: Vec<String>,
    /// Formats that no image can have.
    pub missing_formats: Vec<Format>,
    /// Formats without linear filtering, in samplers and blits.
    pub unfilterable_formats: Vec<Format>,
    /// Formats that cannot be blitted.
    pub unblittable_formats: Vec<Format>,
}

impl Pose {
    /// Discrete memory, large alignments and a separate present queue.
    pub fn strict() -> Self {
        Self {
            discrete_memory: true,
            large_alignments: true,
            separate_present_queue: true,
            ..Self::default()
        }
    }
}

/// A feature bit of `VK_EXT_extended_dynamic_state3`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[expect(missing_docs, reason = "named as in the Vulkan specification")]
pub enum DynamicState3 {
    DepthClampEnable,
    PolygonMode,
    RasterizationSamples,
    SampleMask,
    AlphaToCoverageEnable,
    ColorBlendEnable,
    ColorBlendEquation,
    ColorWriteMask,
}

/// A `VkFormat` that can be sent to another process: `vk::Format::D24_UNORM_S8_UINT.into()`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Format(i32);

impl From<vk::Format> for Format {
    fn from(format: vk::Format) -> Self {
        Self(format.as_raw())
    }
}

//! Everything that a device can pose as.

use ash::vk;
use serde::{Deserialize, Serialize};

use super::{driver::DriverIdentity, memory::MemoryLayout};

/// Ways in which hardware is stricter than a software driver.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Pose {
    /// Keeps only these bits of dynamic state 3.
    pub dynamic_state3: Option<Vec<DynamicState3>>,
    /// Three memory types: device-local memory that cannot be mapped, host memory that really
    /// needs flushing and invalidating, and coherent host memory. Images take only the first.
    pub discrete_memory: bool,
    /// Heaps and memory types of the test's choosing, in place of those.
    pub memory: Option<MemoryLayout>,
    /// Prefers a dedicated allocation for each resource of at least this many bytes.
    pub prefers_dedicated_from: Option<u64>,
    /// The driver's id and version.
    pub driver: Option<DriverIdentity>,
    /// `vkGetDescriptorSetLayoutSupport` refuses a layout with more descriptors than this.
    pub most_descriptors_in_a_set: Option<u32>,
    /// Offsets and atoms of 256 bytes; image alignment and buffer-image granularity of 64 KiB.
    pub large_alignments: bool,
    /// Adds a queue family that only presents, and is the only one that does.
    pub separate_present_queue: bool,
    /// Adds a family of two queues that compute but cannot draw, unless the driver has one. Each
    /// batch is then held until the host looks for results, and the queues take turns in an order
    /// that this seed picks and only semaphores constrain.
    pub compute_queues: Option<u64>,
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
    pub(crate) const BUFFER_ALIGNMENT: u64 = 256;
    pub(crate) const IMAGE_ALIGNMENT: u64 = 64 << 10;

    pub(crate) fn adds_compute_family(&self, real: &[vk::QueueFamilyProperties]) -> bool {
        let only_computes = |family: &vk::QueueFamilyProperties| {
            family.queue_flags & (vk::QueueFlags::COMPUTE | vk::QueueFlags::GRAPHICS)
                == vk::QueueFlags::COMPUTE
        };
        self.compute_queues.is_some() && !real.iter().any(only_computes)
    }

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

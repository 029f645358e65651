//! What a resource needs of its memory.

use ash::vk;
use gpu_allocator::vulkan::AllocationScheme;

use super::memory_types::MemoryUsage;

/// Some memory to allocate.
#[derive(Clone, Copy)]
pub(crate) struct MemoryRequest {
    pub(crate) needs: vk::MemoryRequirements,
    pub(crate) usage: MemoryUsage,
    /// True for buffers, which must not share a page with images.
    pub(crate) is_linear: bool,
    /// The resource, if the driver prefers it to have an allocation of its own.
    pub(crate) dedicated_to: Option<AllocationScheme>,
}

impl MemoryRequest {
    /// The request that the driver makes, through `query`, for the buffer or image `resource`.
    pub(crate) fn ask(
        resource: AllocationScheme,
        usage: MemoryUsage,
        query: impl FnOnce(&mut vk::MemoryRequirements2<'_>),
    ) -> Self {
        let mut dedicated = vk::MemoryDedicatedRequirements::default();
        let mut answer = vk::MemoryRequirements2::default().push_next(&mut dedicated);
        query(&mut answer);
        Self {
            needs: answer.memory_requirements,
            usage,
            is_linear: matches!(resource, AllocationScheme::DedicatedBuffer(_)),
            dedicated_to: (dedicated.prefers_dedicated_allocation == vk::TRUE).then_some(resource),
        }
    }
}

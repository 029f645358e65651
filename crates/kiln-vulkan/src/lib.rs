//! Vulkan pipelines, descriptors and resources without stutter or stale state.

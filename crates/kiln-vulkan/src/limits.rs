//! Kiln's own limits, which hold on every device.

/// The number of groups that every Vulkan device can bind at once.
pub(crate) const MAX_GROUPS: usize = 4;
/// Bindings are found by number in a short array.
pub(crate) const MAX_BINDINGS: usize = 64;
/// No current driver offers more.
pub(crate) const MAX_PUSH_CONSTANT_SIZE: u32 = 256;

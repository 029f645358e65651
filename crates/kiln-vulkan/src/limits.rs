//! Kiln's own limits, which hold on every device.

/// No current driver binds more groups at once.
pub(crate) const MAX_GROUPS: usize = 32;
/// No current driver offers more.
pub(crate) const MAX_PUSH_CONSTANT_SIZE: u32 = 256;

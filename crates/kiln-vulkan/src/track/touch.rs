//! What commands really used, for callers that check it against what was promised.

use crate::access::{Barrier, SubresourceRange};
use crate::memory::ResourceId;

/// A buffer, or one mip of one layer, that a command used: see
/// [`Commands::take_touches`](crate::Commands::take_touches).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Touch {
    /// The texture or buffer.
    pub resource: ResourceId,
    /// The mip, counted in the whole texture. It is 0 for a buffer.
    pub mip: u32,
    /// The layer, counted in the whole texture. It is 0 for a buffer.
    pub layer: u32,
    /// Whether any of those commands could write it.
    pub writes: bool,
}

/// A barrier that a recorder emitted: see
/// [`Commands::replace_barrier_log`](crate::Commands::replace_barrier_log).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RecordedBarrier {
    /// The texture or buffer, or `None` for a barrier over all memory.
    pub resource: Option<ResourceId>,
    /// The mips and layers, counted in the whole texture.
    pub range: SubresourceRange,
    /// What waits for what.
    pub barrier: Barrier,
}

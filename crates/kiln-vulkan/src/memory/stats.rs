//! Reports of device memory.

use std::fmt;

/// How much device memory is in use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct MemoryStats {
    /// Buffers, textures and heaps that hold memory, including storage kept for reuse.
    pub allocations: u64,
    /// The bytes they take.
    pub used_bytes: u64,
    /// The bytes taken from the driver, in large blocks.
    pub reserved_bytes: u64,
    /// The used bytes that are in a slower heap than they should be, because that was full.
    pub spilled_bytes: u64,
}

/// One of the device's memory heaps. `Display` gives one line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct MemoryHeapStats {
    /// Its size in bytes.
    pub size: u64,
    /// How many bytes this process can take without harm. It is the size unless the driver says less.
    pub budget: u64,
    /// How many bytes this process has taken, those of the driver too if that reports them.
    pub usage: u64,
    /// Whether it is the GPU's own memory.
    pub is_device_local: bool,
    /// Kiln's share of it.
    pub kiln: MemoryStats,
}

impl fmt::Display for MemoryHeapStats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = if self.is_device_local { "device" } else { "system" };
        let [size, budget, usage, spilled] =
            [self.size, self.budget, self.usage, self.kiln.spilled_bytes].map(|bytes| bytes >> 20);
        write!(f, "{size} MiB of {kind} memory: budget {budget}, in use {usage}, spilled {spilled}")
    }
}

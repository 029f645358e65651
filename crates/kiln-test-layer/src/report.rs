//! What the layer saw.

use std::collections::BTreeMap;

use ash::vk;
use serde::{Deserialize, Serialize};

use crate::call::{Call, Object};

/// What the layer has seen in one process, on all of its devices.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Report {
    /// How often each call was made. Calls never made are absent.
    pub call_counts: BTreeMap<Call, u64>,
    /// Objects created and not yet destroyed. Kinds with none are absent.
    pub live_objects: BTreeMap<Object, u64>,
    /// Device memory allocated now.
    pub memory_bytes: u64,
    /// The most device memory allocated at once.
    pub peak_memory_bytes: u64,
    /// Device memory allocated now, in each heap.
    pub heap_bytes: [u64; vk::MAX_MEMORY_HEAPS],
    /// The most allocated at once, in each heap.
    pub peak_heap_bytes: [u64; vk::MAX_MEMORY_HEAPS],
    /// Allocations that failed because their posed heap was full.
    pub refused_allocations: u64,
    /// Allocations that were dedicated to one resource.
    pub dedicated_allocations: u64,
    /// Resources that preferred a dedicated allocation, and were bound to another.
    pub ignored_dedicated_preferences: u64,
    /// How many 4 KiB pages of uncached memory the CPU read, if the settings ask. A page counts if
    /// a read is its first access since the last submission or reset.
    pub uncached_pages_read: u64,
    /// Every pipeline and pipeline library asked for, in the order of asking.
    pub pipelines: Vec<PipelineBuild>,
    /// The builds for which the driver itself said that it had to compile, if the settings ask.
    pub driver_compiles: Vec<BuildKind>,
    /// The most compiles in progress at once.
    pub peak_concurrent_compiles: usize,
    /// The initial data given to each `vkCreatePipelineCache`.
    pub initial_caches: Vec<Vec<u8>>,
    /// The calls at which a [`Fault`](crate::Fault) fired.
    pub injected: Vec<Call>,
    /// Buffers that were given the handle of a destroyed one.
    pub recycled_buffer_handles: u64,
    /// With [`Pose::compute_queues`](crate::Pose), each batch of `vkQueueSubmit2` as it was given.
    pub batches: Vec<SubmittedBatch>,
}

/// One of a device's queues.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct QueueId {
    /// Its family.
    pub family: u32,
    /// Its index there.
    pub index: u32,
}

/// One `VkSubmitInfo2`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SubmittedBatch {
    /// Where it was submitted.
    pub queue: QueueId,
    /// How many command buffers it has.
    pub command_buffers: usize,
    /// For each of its waits for another queue's signal, that queue.
    pub waits_for: Vec<QueueId>,
}

impl Report {
    /// How often `call` was made, under any of its names.
    pub fn calls(&self, call: Call) -> u64 {
        self.call_counts.get(&call).copied().unwrap_or(0)
    }

    /// The number of `vkCmd*` calls.
    pub fn commands(&self) -> u64 {
        let commands = self.call_counts.iter().filter(|(call, _)| call.name().starts_with("vkCmd"));
        commands.map(|(_, count)| count).sum()
    }

    /// The number of calls of every kind.
    pub fn total_calls(&self) -> u64 {
        self.call_counts.values().sum()
    }

    /// How many objects of this kind exist.
    pub fn live(&self, object: Object) -> u64 {
        self.live_objects.get(&object).copied().unwrap_or(0)
    }

    /// The pipeline builds that a real driver spends time on.
    pub fn compiles(&self) -> impl Iterator<Item = &PipelineBuild> {
        self.pipelines.iter().filter(|build| build.kind.is_compile())
    }

    /// Adds an allocation to a heap, unless that would take it past `heap_size`.
    pub(crate) fn reserve(&mut self, heap: usize, size: u64, heap_size: u64) -> bool {
        if size > heap_size.saturating_sub(self.heap_bytes[heap]) {
            self.refused_allocations += 1;
            return false;
        }
        self.heap_bytes[heap] += size;
        self.memory_bytes += size;
        true
    }

    /// Raises the peaks to what is allocated now.
    pub(crate) fn note_peaks(&mut self) {
        self.peak_memory_bytes = self.peak_memory_bytes.max(self.memory_bytes);
        for (peak, now) in self.peak_heap_bytes.iter_mut().zip(self.heap_bytes) {
            *peak = now.max(*peak);
        }
    }

    pub(crate) fn release(&mut self, heap: usize, size: u64) {
        self.heap_bytes[heap] -= size;
        self.memory_bytes -= size;
    }
}

/// One pipeline or pipeline library that the driver was asked for.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PipelineBuild {
    /// What was built.
    pub kind: BuildKind,
    /// The name of the thread that asked: `main` for a process's first, its id if it has no name.
    pub thread: String,
    /// How many queue submissions the process had made by then.
    pub submissions_before: u64,
}

/// The kinds of work behind `vkCreate*Pipelines`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum BuildKind {
    /// A whole graphics pipeline, from its shaders.
    Graphics,
    /// A compute pipeline.
    Compute,
    /// A pipeline library with shaders.
    ShaderLibrary,
    /// Libraries linked with link-time optimisation.
    OptimizedLink,
    /// A pipeline library without shaders.
    InterfaceLibrary,
    /// Libraries linked as they are.
    FastLink,
}

impl BuildKind {
    /// Whether a real driver runs its shader compiler for this.
    pub fn is_compile(self) -> bool {
        !matches!(self, Self::InterfaceLibrary | Self::FastLink)
    }
}

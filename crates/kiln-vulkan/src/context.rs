//! What a GPU's resources and recorders share.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use ash::vk;
use gpu_allocator::MemoryLocation;
use parking_lot::Mutex;

use crate::bind::{Dummies, SetArena};
use crate::device::Device;
use crate::error::Result;
use crate::memory::{BlockPool, Memory};
use crate::queue::Queue;
use crate::resource::{BufferArenas, Samplers};
use crate::transfer::{Staging, Uploads};

/// Every handle holds the context, and nothing that the context holds is a handle. So the last
/// handle to go waits for the GPU and frees everything.
pub(crate) struct Context {
    pub(crate) changes: Changes,
    pub(crate) uploads: Mutex<Uploads>,
    pub(crate) queue: Queue,
    pub(crate) staging: Staging,
    pub(crate) dummies: Dummies,
    pub(crate) samplers: Samplers,
    pub(crate) buffers: BufferArenas,
    pub(crate) sets: SetArena,
    pub(crate) host_blocks: Arc<BlockPool>,
    pub(crate) device_blocks: Arc<BlockPool>,
    pub(crate) memory: Arc<Memory>,
    pub(crate) device: Device,
    /// Has no groups, and the push constants of every layout.
    pub(crate) empty_layout: vk::PipelineLayout,
    /// Whether a slot with nothing bound is an error.
    pub(crate) is_strict: bool,
}

impl Context {
    pub(crate) fn new(device: &Device, staging_size: u64, is_strict: bool) -> Result<Arc<Self>> {
        let memory = Memory::new(device)?;
        let host_blocks = BlockPool::new(&memory, MemoryLocation::CpuToGpu);
        let readback_blocks = BlockPool::new(&memory, MemoryLocation::GpuToCpu);
        Ok(Arc::new(Self {
            changes: Changes::default(),
            uploads: Mutex::default(),
            queue: Queue::new(device)?,
            staging: Staging::new(&host_blocks, &readback_blocks, staging_size),
            dummies: Dummies::default(),
            samplers: Samplers::new(device),
            buffers: BufferArenas::default(),
            sets: SetArena::default(),
            host_blocks,
            device_blocks: BlockPool::new(&memory, MemoryLocation::GpuOnly),
            memory,
            device: device.clone(),
            empty_layout: device.pipeline_layout(&[], &[])?.raw(),
            is_strict,
        }))
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        self.queue.drain();
    }
}

/// Tells recorders that something they have bound may now resolve to other storage.
///
/// It has a cache line to itself, since every draw on every thread reads it.
///
/// The count and the epochs are sequentially consistent, and a recorder reads the count just after
/// taking its pin. So what was published before an announcement is seen by every recorder whose
/// pin is not among those that the announcer then finds taken.
#[derive(Default)]
#[repr(align(64))]
pub(crate) struct Changes {
    count: AtomicU64,
    buffer_table_is_stale: AtomicBool,
}

impl Changes {
    #[inline]
    pub(crate) fn announce(&self) {
        self.count.fetch_add(1, Ordering::SeqCst);
    }

    #[inline]
    pub(crate) fn count(&self) -> u64 {
        self.count.load(Ordering::SeqCst)
    }

    pub(crate) fn invalidate_buffer_table(&self) {
        self.buffer_table_is_stale.store(true, Ordering::Release);
    }

    /// Whether a buffer in the bindless table has swapped its storage since the last call.
    pub(crate) fn take_buffer_table_invalidation(&self) -> bool {
        self.buffer_table_is_stale.swap(false, Ordering::AcqRel)
    }
}

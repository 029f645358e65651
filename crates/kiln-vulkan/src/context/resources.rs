//! Where resources get memory and send uploads.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::changes::Changes;
use crate::cache::epoch::Published;
use crate::collections::Arena;
use crate::device::Device;
use crate::error::Result;
use crate::memory::{Memory, RawSpan, Storage};
use crate::track::TableActivity;
use crate::transfer::{StagingSizes, Transfers};

/// Tells one GPU's handles from another's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct GpuId(pub(crate) u64);

/// Every resource's handle holds this, and it holds no handle. So the last to go waits for the GPU
/// and frees everything.
pub(crate) struct Context {
    pub(crate) changes: Changes,
    pub(crate) gpu: GpuId,
    pub(crate) transfers: Arc<Transfers>,
    pub(crate) memory: Arc<Memory>,
    pub(crate) tables: Arc<TableActivity>,
    /// Where buffers keep what draws read.
    pub(crate) storages: Arc<Arena<Storage>>,
    pub(crate) storage_pointers: Arc<Arena<Published<Storage>>>,
    pub(crate) device: Device,
}

impl Context {
    pub(crate) fn new(device: &Device, staging: StagingSizes) -> Result<Arc<Self>> {
        static NEXT_GPU: AtomicU64 = AtomicU64::new(0);
        let memory = Memory::new(device);
        Ok(Arc::new(Self {
            changes: Changes::default(),
            gpu: GpuId(NEXT_GPU.fetch_add(1, Ordering::Relaxed)),
            transfers: Transfers::new(&memory, staging)?,
            memory,
            tables: Arc::default(),
            storages: Arc::default(),
            storage_pointers: Arc::default(),
            device: device.clone(),
        }))
    }

    /// Tells recorders that what needs barriers has entered or left a table.
    pub(crate) fn announce_table_members(&self) {
        self.tables.note_new_members();
        self.changes.announce();
    }

    /// The address of `span`, in `storage`, which shaders may follow from now on.
    pub(crate) fn address_in(&self, storage: &Storage, span: RawSpan) -> Result<u64> {
        // SAFETY: the storage is borrowed.
        let address = unsafe { span.address(&self.device) }?;
        // Another resource may have a heap buffer's memory, so its uses must be declared.
        if storage.heap_slice.is_none() && storage.identity.note_addressed() && storage.is_tracked()
        {
            self.announce_table_members();
        }
        Ok(address)
    }

    #[inline]
    pub(crate) fn check_alive(&self) -> Result<()> {
        self.transfers.queue.check_alive()
    }
}

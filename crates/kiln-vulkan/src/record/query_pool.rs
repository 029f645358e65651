//! Recycled pools of timestamp queries.

use std::sync::Arc;

use ash::vk;

use crate::collections::{FreeList, Trim};
use crate::device::Device;
use crate::error::{Result, VkResultExt};
use crate::shader::lock::{Mutex, Rank};

pub(super) const QUERIES_PER_POOL: u32 = 128;

/// A GPU's idle pools.
pub(crate) struct QueryPools {
    idle: Mutex<FreeList<vk::QueryPool>>,
    device: Device,
}

/// A pool in use. Its list holds it until the GPU has finished, and so does each timestamp.
pub(super) struct QueryPool(vk::QueryPool, Arc<QueryPools>);

impl QueryPools {
    pub(crate) fn new(device: &Device) -> Arc<Self> {
        Arc::new(Self {
            idle: Mutex::new(Rank::IdlePools, FreeList::default()),
            device: device.clone(),
        })
    }

    /// A pool whose queries are all reset.
    pub(super) fn take(self: &Arc<Self>) -> Result<Arc<QueryPool>> {
        let (device, reused) = (self.device.raw(), self.idle.lock().take());
        let info = vk::QueryPoolCreateInfo::default()
            .query_type(vk::QueryType::TIMESTAMP)
            .query_count(QUERIES_PER_POOL);
        // SAFETY: every Vulkan 1.3 device resets queries from the host, and nothing uses the pool.
        unsafe {
            let create = || device.create_query_pool(&info, None).or_fail("vkCreateQueryPool");
            let raw = reused.map_or_else(create, Ok)?;
            device.reset_query_pool(raw, 0, QUERIES_PER_POOL);
            Ok(Arc::new(QueryPool(raw, Arc::clone(self))))
        }
    }

    pub(crate) fn trim(&self, trim: Trim) {
        for raw in self.idle.lock().trim(trim) {
            // SAFETY: the pool was idle.
            unsafe { self.device.raw().destroy_query_pool(raw, None) }
        }
    }
}

impl Drop for QueryPools {
    fn drop(&mut self) {
        self.trim(Trim::All);
    }
}

impl QueryPool {
    pub(super) fn raw(&self) -> vk::QueryPool {
        self.0
    }

    pub(super) fn device(&self) -> &Device {
        &self.1.device
    }
}

impl Drop for QueryPool {
    fn drop(&mut self) {
        self.1.idle.lock().put(self.0);
    }
}

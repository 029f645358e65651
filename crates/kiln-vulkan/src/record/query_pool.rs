//! Recycled pools of queries.

use std::sync::Arc;

use ash::vk::{self, QueryPipelineStatisticFlags as Statistics};

use crate::collections::{FreeList, Trim};
use crate::device::Device;
use crate::error::{Result, VkResultExt};
use crate::shader::lock::{Mutex, Rank};

pub(super) const QUERIES_PER_POOL: u32 = 128;

/// What a pool's queries count.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum QueryKind {
    Timestamp,
    Occlusion,
    DrawStatistics,
    /// Vulkan forbids mesh draws while it counts any stage before the fragment shader.
    MeshStatistics,
    /// The only statistics that a compute queue may count.
    DispatchStatistics,
}

impl QueryKind {
    pub(super) const COUNT: usize = Self::DispatchStatistics as usize + 1;

    pub(super) fn statistics(self) -> Statistics {
        match self {
            Self::Timestamp | Self::Occlusion => Statistics::empty(),
            Self::DrawStatistics => {
                Statistics::from_raw(Statistics::COMPUTE_SHADER_INVOCATIONS.as_raw() - 1)
            }
            Self::MeshStatistics => Statistics::FRAGMENT_SHADER_INVOCATIONS,
            Self::DispatchStatistics => Statistics::COMPUTE_SHADER_INVOCATIONS,
        }
    }
}

/// A GPU's idle pools.
pub(crate) struct QueryPools {
    idle: Mutex<[FreeList<vk::QueryPool>; QueryKind::COUNT]>,
    device: Device,
}

/// A pool in use. Its list holds it until the GPU has finished, and so does each result.
pub(super) struct QueryPool(vk::QueryPool, Arc<QueryPools>, QueryKind);

impl QueryPools {
    pub(crate) fn new(device: &Device) -> Arc<Self> {
        Arc::new(Self {
            idle: Mutex::new(Rank::IdlePools, Default::default()),
            device: device.clone(),
        })
    }

    /// A pool of timestamps that are all reset.
    pub(super) fn take(self: &Arc<Self>) -> Result<Arc<QueryPool>> {
        self.take_for(QueryKind::Timestamp)
    }

    /// A pool whose queries are all reset. The device can make queries of this kind.
    pub(super) fn take_for(self: &Arc<Self>, kind: QueryKind) -> Result<Arc<QueryPool>> {
        let (device, reused) = (self.device.raw(), self.idle.lock()[kind as usize].take());
        let info = vk::QueryPoolCreateInfo::default()
            .query_type(match kind {
                QueryKind::Timestamp => vk::QueryType::TIMESTAMP,
                QueryKind::Occlusion => vk::QueryType::OCCLUSION,
                _ => vk::QueryType::PIPELINE_STATISTICS,
            })
            .pipeline_statistics(kind.statistics())
            .query_count(QUERIES_PER_POOL);
        // SAFETY: every Vulkan 1.3 device resets queries from the host, and nothing uses the pool.
        unsafe {
            let create = || device.create_query_pool(&info, None).or_fail("vkCreateQueryPool");
            let raw = reused.map_or_else(create, Ok)?;
            device.reset_query_pool(raw, 0, QUERIES_PER_POOL);
            Ok(Arc::new(QueryPool(raw, Arc::clone(self), kind)))
        }
    }

    pub(crate) fn trim(&self, trim: Trim) {
        for raw in self.idle.lock().iter_mut().flat_map(|idle| idle.trim(trim)) {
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

    pub(super) fn kind(&self) -> QueryKind {
        self.2
    }

    pub(super) fn device(&self) -> &Device {
        &self.1.device
    }
}

impl Drop for QueryPool {
    fn drop(&mut self) {
        self.1.idle.lock()[self.2 as usize].put(self.0);
    }
}

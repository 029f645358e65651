//! Measuring time on the GPU.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use ash::vk;

use super::commands::Commands;
use super::query_pool::{QUERIES_PER_POOL, QueryPool};
use crate::capability::Capability;
use crate::error::{Error, Result, VkResultExt};
use crate::transfer::Ticket;

/// The moment at which the GPU finished every command before it.
#[derive(Clone)]
pub struct Timestamp {
    pool: Arc<QueryPool>,
    index: u32,
    /// How many bits count on its queue.
    valid_bits: u32,
    ticket: Ticket,
}

impl Timestamp {
    /// The time from `earlier` to this, or `None` until the GPU has finished both. It never blocks.
    pub fn since(&self, earlier: &Self) -> Result<Option<Duration>> {
        let (Some(end), Some(start)) = (self.ticks()?, earlier.ticks()?) else { return Ok(None) };
        let capabilities = self.pool.device().capabilities();
        let valid_bits = u64::MAX >> (u64::BITS - self.valid_bits.min(earlier.valid_bits));
        let ticks = end.wrapping_sub(start) & valid_bits;
        let nanoseconds = ticks as f64 * f64::from(capabilities.limits().timestamp_period);
        Ok(Some(Duration::from_nanos(nanoseconds as u64)))
    }

    fn ticks(&self) -> Result<Option<u64>> {
        if !self.ticket.is_done()? {
            return Ok(None);
        }
        let (mut ticks, flags) = ([0], vk::QueryResultFlags::TYPE_64);
        // SAFETY: the query is within the pool, and has been written.
        match unsafe {
            self.pool.device().raw().get_query_pool_results(
                self.pool.raw(),
                self.index,
                &mut ticks,
                flags,
            )
        } {
            Err(vk::Result::NOT_READY) => Ok(None),
            result => result.or_fail("vkGetQueryPoolResults").map(|()| Some(ticks[0])),
        }
    }
}

impl fmt::Debug for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Timestamp").field(&self.ticket).finish()
    }
}

impl Commands {
    /// Notes when the GPU gets here. It needs [`Capability::Timestamps`], and does not suspend a pass.
    pub fn timestamp(&mut self) -> Result<Timestamp> {
        let (device, ticket) = (&self.defaults.device, self.ticket());
        device.capabilities().require(&[Capability::Timestamps])?;
        let family = device.queue_family(self.encoder.list.queue());
        let valid_bits = device.capabilities().properties().timestamp_bits(family);
        if valid_bits == 0 {
            let device = format!("the compute queue of {}", device.capabilities().name());
            return Err(Error::MissingCapabilities {
                device,
                missing: vec![Capability::Timestamps],
            });
        }
        // Under multiview, a timestamp takes a query for each view.
        let count = self.target.as_ref().map_or(0, |t| t.desc().view_mask.count_ones()).max(1);
        let (pool, index) = match self.queries.take() {
            Some((pool, used)) if used + count <= QUERIES_PER_POOL => (pool, used),
            _ => {
                let pool = self.query_pools.take()?;
                self.encoder.list.keep(Arc::clone(&pool));
                (pool, 0)
            }
        };
        let stage = vk::PipelineStageFlags2::ALL_COMMANDS;
        // SAFETY: the list is recording, and these queries are reset and unused.
        unsafe {
            device.raw().cmd_write_timestamp2(self.encoder.list.raw, stage, pool.raw(), index)
        };
        self.queries = Some((Arc::clone(&pool), index + count));
        Ok(Timestamp { pool, index, valid_bits, ticket })
    }
}

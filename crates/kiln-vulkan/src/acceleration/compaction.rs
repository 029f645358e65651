//! Copying a structure to the least memory that holds it.

use std::fmt;
use std::sync::{Arc, Weak};

use ash::vk::{self, BuildAccelerationStructureFlagsKHR as Flags};

use super::build::{use_of, write_structures};
use super::history::Contents;
use super::structure::AccelerationStructure;
use crate::access::Access;
use crate::context::Context;
use crate::device::Device;
use crate::error::{ResourceError, Result, VkResultExt};
use crate::transfer::{Encoder, Ticket};

const QUERY: vk::QueryType = vk::QueryType::ACCELERATION_STRUCTURE_COMPACTED_SIZE_KHR;
const ACTION: &str = "compacted";

/// How small a structure can be made, which is known once the GPU has built it.
///
/// It comes from [`Commands::compacted_size`](crate::Commands::compacted_size), and holds until
/// the structure is next built or refitted.
#[must_use]
pub struct CompactedSize {
    query: Arc<Query>,
    /// Tells the build that was measured from every other.
    measured: Weak<Contents>,
    source: AccelerationStructure,
    ticket: Ticket,
}

struct Query(vk::QueryPool, Device);

impl Drop for Query {
    fn drop(&mut self) {
        // SAFETY: the list that writes it holds it until it has finished.
        unsafe { self.1.raw().destroy_query_pool(self.0, None) };
    }
}

impl CompactedSize {
    /// Records the measurement, outside any rendering scope.
    pub(crate) fn record(
        context: &Context,
        encoder: &mut Encoder,
        source: &AccelerationStructure,
    ) -> Result<Self> {
        let (state, device) = (source.0.on(context.gpu)?, &context.device);
        state.check_flag(Flags::ALLOW_COMPACTION, ACTION, "make it `compactable`")?;
        let Some(contents) = state.history.latest() else {
            return Err(ResourceError::wrong_use(source.name(), ACTION, "build it first"));
        };
        let info = vk::QueryPoolCreateInfo::default().query_type(QUERY).query_count(1);
        // SAFETY: a device with structures has this type of query.
        let pool =
            unsafe { device.raw().create_query_pool(&info, None) }.or_fail("vkCreateQueryPool")?;
        let (query, functions) =
            (Arc::new(Query(pool, device.clone())), &device.extensions().acceleration_structure);
        encoder.list.keep(Arc::clone(&query));
        // SAFETY: the list's pin is held, and the structure was built to allow this query.
        unsafe {
            encoder.command(&[use_of(state, Access::BUILD_SOURCE)], |device, list| {
                device.cmd_reset_query_pool(list, pool, 0, 1);
                functions.cmd_write_acceleration_structures_properties(
                    list,
                    &[state.raw],
                    QUERY,
                    pool,
                    0,
                );
            })
        }?;
        let ticket = Ticket::new(&context.transfers, Arc::clone(&encoder.list.submission));
        Ok(Self { query, measured: Arc::downgrade(&contents), source: source.clone(), ticket })
    }

    /// Whether the size has arrived. It never blocks.
    pub fn is_done(&self) -> Result<bool> {
        self.ticket.is_done()
    }

    /// Blocks until the size, in bytes, arrives.
    pub fn wait(&self) -> Result<u64> {
        self.ticket.wait()?;
        let (Query(pool, device), mut size) = (&*self.query, [0_u64]);
        // SAFETY: the query has been written, and its result is one 64-bit number.
        let read = unsafe {
            device.raw().get_query_pool_results(*pool, 0, &mut size, vk::QueryResultFlags::TYPE_64)
        };
        match (read, size) {
            // Where a driver gives no answer, the present size is still enough.
            (Err(vk::Result::NOT_READY), _) | (Ok(()), [0]) => Ok(self.source.size()),
            (read, [size]) => read.or_fail("vkGetQueryPoolResults").map(|()| size),
        }
    }

    /// Waits for the size, and makes an empty structure to [compact](crate::Commands::compact_structure) into.
    pub fn allocate(&self) -> Result<AccelerationStructure> {
        let source = &self.source.0;
        let (name, kind) = (self.source.name(), source.state.kind);
        AccelerationStructure::with_size(&source.context, name, kind, self.wait()?)
    }

    /// The structure that was measured.
    pub fn source(&self) -> &AccelerationStructure {
        &self.source
    }
}

/// Records the copy of what `size` measured to `target`, outside any rendering scope.
pub(crate) fn record_compaction(
    context: &Context,
    encoder: &mut Encoder,
    size: &CompactedSize,
    target: &AccelerationStructure,
) -> Result<()> {
    let (from, to) = (size.source.0.on(context.gpu)?, target.0.on(context.gpu)?);
    let refuse = |fix| Err(ResourceError::wrong_use(size.source.name(), ACTION, fix));
    let is_measured = |latest: &Arc<Contents>| Arc::as_ptr(latest) == size.measured.as_ptr();
    let Some(contents) = from.history.latest().filter(is_measured) else {
        return refuse("it has been built or refitted since it was measured");
    };
    if from.raw == to.raw || from.kind != to.kind || target.size() < size.wait()? {
        return refuse("make the target with `CompactedSize::allocate`");
    }
    let info = vk::CopyAccelerationStructureInfoKHR::default()
        .src(from.raw)
        .dst(to.raw)
        .mode(vk::CopyAccelerationStructureModeKHR::COMPACT);
    let functions = &context.device.extensions().acceleration_structure;
    // SAFETY: the list's pin is held. The source allows compaction, and the target holds the result.
    unsafe {
        let uses = [use_of(from, Access::BUILD_SOURCE), use_of(to, Access::BUILD_TARGET)];
        write_structures(encoder, &uses, |list| {
            functions.cmd_copy_acceleration_structure(list, &info)
        })
    }?;
    to.history.add(&mut encoder.list, contents);
    Ok(())
}

impl fmt::Debug for CompactedSize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("CompactedSize").field(&self.source).finish()
    }
}

//! The memory of a resource that lives in a heap.

use std::ops::Range;
use std::sync::Arc;

use super::allocator::Allocation;

/// Where in a heap a resource is.
pub(crate) struct HeapSlice {
    pub(crate) heap: Arc<Allocation>,
    pub(crate) range: Range<u64>,
}

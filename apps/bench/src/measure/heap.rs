//! Meters Rust's heap, on every thread. The driver's own allocations do not pass through it.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI64};

use anyhow::Result;

#[global_allocator]
static HEAP: Metered = Metered;

/// Off while anything is timed, so that a library which allocates pays only for the allocation.
static METERING: AtomicBool = AtomicBool::new(false);
static ALLOCATIONS: AtomicI64 = AtomicI64::new(0);
static BYTES: AtomicI64 = AtomicI64::new(0);

pub struct Usage {
    /// Allocations and reallocations.
    pub allocations: f64,
    /// Bytes allocated and not freed.
    pub bytes_held: f64,
}

/// Stops glibc from handing freed memory back to the system. A software driver allocates for every
/// command, so whichever library's commands lay at the top of the heap would pay page faults in
/// every frame, and take several times as long.
pub fn keep_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: these only tune the allocator, and any value is allowed.
    unsafe {
        libc::mallopt(libc::M_TRIM_THRESHOLD, i32::MAX);
        libc::mallopt(libc::M_MMAP_THRESHOLD, 32 << 20);
    }
}

pub fn meter<T>(work: impl FnOnce() -> Result<T>) -> Result<(T, Usage)> {
    METERING.store(true, Relaxed);
    let result = work();
    METERING.store(false, Relaxed);
    let [allocations, bytes_held] =
        [&ALLOCATIONS, &BYTES].map(|meter| meter.swap(0, Relaxed) as f64);
    Ok((result?, Usage { allocations, bytes_held }))
}

fn note(taken: usize, returned: usize) {
    if METERING.load(Relaxed) {
        ALLOCATIONS.fetch_add((taken > 0).into(), Relaxed);
        BYTES.fetch_add(taken as i64 - returned as i64, Relaxed);
    }
}

struct Metered;

// SAFETY: every call goes to the system allocator unchanged.
unsafe impl GlobalAlloc for Metered {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        note(layout.size(), 0);
        // SAFETY: the caller's promise.
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        note(layout.size(), 0);
        // SAFETY: the caller's promise.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        note(size, layout.size());
        // SAFETY: the caller's promise.
        unsafe { System.realloc(pointer, layout, size) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        note(0, layout.size());
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(pointer, layout) }
    }
}

//! Notices when the CPU reads mapped memory, which no Vulkan call reveals.
//!
//! Watched pages are made inaccessible. The first access to each one faults, and the handler learns
//! from the processor whether it was a read, then opens the page until [`rearm`] closes it again.
//! So a read is missed only if its page has been touched since then. A system call that is handed
//! a closed page fails instead of faulting.
//!
//! Only Linux on x86-64 has this. Elsewhere nothing is watched.

#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod linux;
#[cfg(not(all(target_os = "linux", target_arch = "x86_64")))]
mod unsupported;

#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
pub(crate) use linux::{PageWatch, SharedPages, rearm};
#[cfg(not(all(target_os = "linux", target_arch = "x86_64")))]
pub(crate) use unsupported::{PageWatch, SharedPages, rearm};

/// Whether [`Report::uncached_pages_read`](crate::Report) counts on this platform.
pub const CAN_WATCH_READS: bool = cfg!(all(target_os = "linux", target_arch = "x86_64"));

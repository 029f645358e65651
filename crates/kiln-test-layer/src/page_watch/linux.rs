//! Page protection and the fault handler.

use std::{
    ffi::{c_int, c_void},
    mem,
    ops::Range,
    ptr,
    sync::{
        OnceLock,
        atomic::{AtomicUsize, Ordering::SeqCst},
    },
};

use parking_lot::Mutex;

const PAGE_SIZE: usize = 4096;
/// The bit of x86's page-fault error code that is set for a write.
const WRITE_FAULT: i64 = 2;
const OPEN: c_int = libc::PROT_READ | libc::PROT_WRITE;

/// Atomics, since the handler may take no lock. A size of zero marks a free entry.
struct Entry {
    start: AtomicUsize,
    size: AtomicUsize,
    on_read: AtomicUsize,
    /// The first and the last of the pages that are open, so that only those are closed again.
    first_open: AtomicUsize,
    last_open: AtomicUsize,
}

/// One for each allocation that a device must allow.
static ENTRIES: [Entry; 4096] = [const {
    Entry {
        start: AtomicUsize::new(0),
        size: AtomicUsize::new(0),
        on_read: AtomicUsize::new(0),
        first_open: AtomicUsize::new(usize::MAX),
        last_open: AtomicUsize::new(0),
    }
}; _];
/// How many entries have ever been used. Held while one is claimed, freed or closed again.
static USED: Mutex<usize> = Mutex::new(0);
static PREVIOUS_HANDLER: OnceLock<libc::sigaction> = OnceLock::new();

/// Watches a mapping until it is dropped.
pub(crate) struct PageWatch(&'static Entry);

impl PageWatch {
    /// Calls `on_read` for each page whose next access is a read.
    ///
    /// # Safety
    /// The pages that hold the range are readable and writable, hold nothing else, and stay mapped
    /// while this lives. `on_read` is fit to run in a signal handler.
    pub(crate) unsafe fn new(start: *mut c_void, size: usize, on_read: fn()) -> Self {
        PREVIOUS_HANDLER.get_or_init(install_handler);
        let first_page = start as usize / PAGE_SIZE * PAGE_SIZE;
        let end = (start as usize + size).next_multiple_of(PAGE_SIZE);
        let mut used = USED.lock();
        let index = ENTRIES.iter().position(|entry| entry.size.load(SeqCst) == 0);
        let index = index.expect("too many mappings at once");
        *used = used.max(index + 1);
        let entry = &ENTRIES[index];
        entry.start.store(first_page, SeqCst);
        entry.on_read.store(on_read as usize, SeqCst);
        entry.size.store(end - first_page, SeqCst);
        entry.take_open_pages();
        entry.protect(first_page..end, libc::PROT_NONE);
        Self(entry)
    }
}

impl Drop for PageWatch {
    fn drop(&mut self) {
        let _used = USED.lock();
        self.0.protect(self.0.pages(), OPEN);
        self.0.size.store(0, SeqCst);
    }
}

impl Entry {
    fn pages(&self) -> Range<usize> {
        let (size, start) = (self.size.load(SeqCst), self.start.load(SeqCst));
        start..start + size
    }

    /// Changes those of `pages` that are this entry's. False if the kernel refuses.
    fn protect(&self, pages: Range<usize>, protection: c_int) -> bool {
        let own = self.pages();
        let (start, end) = (pages.start.max(own.start), pages.end.min(own.end));
        // SAFETY: the pages are a live watch's, and the handler opens any that is touched.
        start >= end || unsafe { libc::mprotect(start as _, end - start, protection) } == 0
    }

    fn open(&self, page: usize) {
        let mut pages = page..page + PAGE_SIZE;
        // Scattered open pages can exhaust the kernel's count of mappings.
        if !self.protect(pages.clone(), OPEN) {
            pages = self.pages();
            self.protect(pages.clone(), OPEN);
        }
        self.first_open.fetch_min(pages.start, SeqCst);
        self.last_open.fetch_max(pages.end - PAGE_SIZE, SeqCst);
    }

    fn take_open_pages(&self) -> Range<usize> {
        self.first_open.swap(usize::MAX, SeqCst)..self.last_open.swap(0, SeqCst) + PAGE_SIZE
    }
}

/// Closes every watched page again.
pub(crate) fn rearm() {
    let used = USED.lock();
    for entry in &ENTRIES[..*used] {
        entry.protect(entry.take_open_pages(), libc::PROT_NONE);
    }
}

fn install_handler() -> libc::sigaction {
    // SAFETY: zeros are valid for these structures, and the handler has the `SA_SIGINFO` signature.
    unsafe {
        // The Vulkan loader unloads libraries with their last instance, but the handler stays.
        let mut library = mem::zeroed::<libc::Dl_info>();
        libc::dladdr(on_fault as *const c_void, &mut library);
        libc::dlopen(library.dli_fname, libc::RTLD_NOW | libc::RTLD_NOLOAD | libc::RTLD_NODELETE);

        let [mut action, mut previous] = mem::zeroed::<[libc::sigaction; 2]>();
        action.sa_sigaction = on_fault as *const () as usize;
        action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
        libc::sigaction(libc::SIGSEGV, &action, &mut previous);
        previous
    }
}

unsafe extern "C" fn on_fault(signal: c_int, info: *mut libc::siginfo_t, context: *mut c_void) {
    type Handler = unsafe extern "C" fn(c_int, *mut libc::siginfo_t, *mut c_void);
    // SAFETY: the kernel passes valid structures, an entry's `on_read` is a `fn()`, and the
    // previous handler is called as its flags say.
    unsafe {
        let address = (*info).si_addr() as usize;
        if let Some(entry) = ENTRIES.iter().find(|entry| entry.pages().contains(&address)) {
            let registers = &(*context.cast::<libc::ucontext_t>()).uc_mcontext.gregs;
            if registers[libc::REG_ERR as usize] & WRITE_FAULT == 0 {
                mem::transmute::<usize, fn()>(entry.on_read.load(SeqCst))();
            }
            entry.open(address / PAGE_SIZE * PAGE_SIZE);
        } else if let Some(previous) = PREVIOUS_HANDLER.get()
            && previous.sa_flags & libc::SA_SIGINFO != 0
        {
            mem::transmute::<usize, Handler>(previous.sa_sigaction)(signal, info, context);
        } else {
            // The access is tried again, and ends the process.
            libc::signal(signal, libc::SIG_DFL);
        }
    }
}

/// Memory at two addresses, so that a driver can use one while the other is watched.
pub(crate) struct SharedPages {
    addresses: [usize; 2],
    size: usize,
}

impl SharedPages {
    pub(crate) fn new(size: usize) -> Option<Self> {
        let size = size.next_multiple_of(PAGE_SIZE);
        let flags = libc::MAP_SHARED | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
        // SAFETY: both mappings are new. Remapping no bytes of a shared mapping duplicates it.
        unsafe {
            let first = libc::mmap(ptr::null_mut(), size, OPEN, flags, -1, 0);
            if first == libc::MAP_FAILED {
                return None;
            }
            let second = libc::mremap(first, 0, size, libc::MREMAP_MAYMOVE);
            if second == libc::MAP_FAILED {
                libc::munmap(first, size);
                return None;
            }
            Some(Self { addresses: [first as usize, second as usize], size })
        }
    }

    pub(crate) fn size(&self) -> usize {
        self.size
    }

    pub(crate) fn addresses(&self) -> [*mut c_void; 2] {
        self.addresses.map(|address| address as _)
    }
}

impl Drop for SharedPages {
    fn drop(&mut self) {
        for address in self.addresses() {
            // SAFETY: the mapping is this value's own.
            unsafe { libc::munmap(address, self.size) };
        }
    }
}

//! The layer's state, one for the process.

use std::{
    collections::VecDeque,
    sync::{
        LazyLock,
        atomic::{AtomicBool, AtomicU8, AtomicU64, Ordering::Relaxed},
    },
};

use ash::{prelude::VkResult, vk};
use parking_lot::{Condvar, Mutex, MutexGuard};

use crate::{
    call::{Call, Object},
    page_watch,
    report::Report,
    settings::{Commands, Settings},
};

/// What keeps work on a queue from starting.
#[derive(Clone, Copy)]
pub(crate) enum Held {
    Submissions,
    /// Work that waits for a swapchain's image.
    Images,
}

impl Held {
    pub(crate) const ALL: [Self; 2] = [Self::Submissions, Self::Images];
}

#[derive(Default)]
pub(crate) struct State {
    pub settings: Settings,
    /// Everything but the call counts, which are atomics.
    pub report: Report,
    pub compile_holds: usize,
    pub queue_holds: usize,
    pub blocked_compiles: usize,
    pub running_compiles: usize,
    /// Indexed by [`Held`]. During a hold: each waiter's device and the value that releases it.
    pub held: [Option<VecDeque<(vk::Device, u64)>>; 2],
    /// Whether code in this process has installed the layer, and so can ask for its report.
    pub is_installed: bool,
}

impl State {
    pub(crate) fn holds_work(&self) -> bool {
        self.held.iter().any(Option::is_some)
    }
}

static STATE: LazyLock<Mutex<State>> = LazyLock::new(|| {
    Mutex::new(State { settings: Settings::default().with_environment(), ..State::default() })
});
/// Notified when `compile_holds` falls or `blocked_compiles` rises.
pub(crate) static COMPILES_CHANGED: Condvar = Condvar::new();
pub(crate) static SUBMISSIONS: AtomicU64 = AtomicU64::new(0);
pub(crate) static UNCACHED_PAGES_READ: AtomicU64 = AtomicU64::new(0);

// Every call reads these two settings, so they are mirrored outside the lock.
static COMMANDS: AtomicU8 = AtomicU8::new(Commands::Count as u8);
static HAS_FAULT: AtomicBool = AtomicBool::new(false);
static CALLS: [AtomicU64; Call::ALL.len()] = [const { AtomicU64::new(0) }; Call::ALL.len()];

pub(crate) fn lock() -> MutexGuard<'static, State> {
    STATE.lock()
}

pub(crate) fn settings() -> Settings {
    lock().settings.clone()
}

pub(crate) fn configure(change: impl FnOnce(&mut Settings)) {
    let settings = &mut lock().settings;
    change(settings);
    COMMANDS.store(settings.commands as u8, Relaxed);
    HAS_FAULT.store(settings.fault.is_some(), Relaxed);
}

#[inline]
fn commands_are(mode: Commands) -> bool {
    COMMANDS.load(Relaxed) == mode as u8
}

#[inline]
pub(crate) fn drops_commands() -> bool {
    commands_are(Commands::Drop) || commands_are(Commands::CountAndDrop)
}

#[inline]
pub(crate) fn count(call: Call) {
    if commands_are(Commands::Count) || commands_are(Commands::CountAndDrop) {
        CALLS[call as usize].fetch_add(1, Relaxed);
    }
}

/// Counts a call that may be dropped, and says whether it goes on to the driver.
#[inline]
pub(crate) fn forwards(call: Call) -> bool {
    if commands_are(Commands::Drop) {
        return false;
    }
    count(call);
    !commands_are(Commands::CountAndDrop)
}

/// Counts a fallible call, and fails it if its turn has come.
pub(crate) fn attempt(call: Call) -> VkResult<()> {
    count(call);
    if !HAS_FAULT.load(Relaxed) {
        return Ok(());
    }
    let mut state = lock();
    let Some(failure) = state.settings.fault.as_mut().and_then(|fault| fault.next_failure(call))
    else {
        return Ok(());
    };
    state.report.injected.push(call);
    Err(failure.code())
}

pub(crate) fn created(object: Object) {
    *lock().report.live_objects.entry(object).or_default() += 1;
}

pub(crate) fn destroyed(object: Object) {
    let live = &mut lock().report.live_objects;
    // A double free wraps round, so it fails a leak check too.
    let count = live.remove(&object).unwrap_or(0).wrapping_sub(1);
    if count != 0 {
        live.insert(object, count);
    }
}

pub(crate) fn report() -> Report {
    let counts = Call::ALL.iter().map(|&call| (call, CALLS[call as usize].load(Relaxed)));
    Report {
        call_counts: counts.filter(|(_, count)| *count > 0).collect(),
        uncached_pages_read: UNCACHED_PAGES_READ.load(Relaxed),
        ..lock().report.clone()
    }
}

/// Forgets what has happened, but not what exists.
pub(crate) fn reset() {
    page_watch::rearm();
    CALLS
        .iter()
        .chain([&SUBMISSIONS, &UNCACHED_PAGES_READ])
        .for_each(|count| count.store(0, Relaxed));
    let report = &mut lock().report;
    *report = Report {
        live_objects: std::mem::take(&mut report.live_objects),
        memory_bytes: report.memory_bytes,
        heap_bytes: report.heap_bytes,
        ..Report::default()
    };
    report.note_peaks();
}

//! The ranks that this thread holds. In a release build, all of this is empty.

#[cfg(debug_assertions)]
pub use checked::assert_none_held;
#[cfg(debug_assertions)]
pub(super) use checked::{Held, LockRank};
#[cfg(not(debug_assertions))]
pub use unchecked::assert_none_held;
#[cfg(not(debug_assertions))]
pub(super) use unchecked::{Held, LockRank};

#[cfg(debug_assertions)]
mod checked {
    use std::{cell::Cell, thread};

    use crate::lock::rank::Rank;

    thread_local! {
        /// An array, so that checking never allocates and works while a thread is ending.
        static HELD: [Cell<Option<Rank>>; 32] = const { [const { Cell::new(None) }; 32] };
    }

    /// Overwrites one `old` in this thread's list with `new`.
    fn replace(old: Option<Rank>, new: Option<Rank>) {
        HELD.with(|held| {
            if let Some(slot) = held.iter().find(|slot| slot.get() == old) {
                slot.set(new);
            }
        });
    }

    /// `None` while unwinding, when a second panic would abort and hide the first.
    fn innermost() -> Option<Rank> {
        HELD.with(|held| held.iter().filter_map(Cell::get).max()).filter(|_| !thread::panicking())
    }

    /// In a debug build, panics if this thread holds a lock. Call it before running a user's
    /// destructor or callback.
    #[track_caller]
    pub fn assert_none_held() {
        if let Some(held) = innermost() {
            panic!("a user's code would run under the lock {held:?}");
        }
    }

    /// The rank that a lock stores.
    #[derive(Clone, Copy)]
    pub(in crate::lock) struct LockRank(Rank);

    impl LockRank {
        pub(in crate::lock) const fn new(rank: Rank) -> Self {
            Self(rank)
        }

        /// Checks that the lock may be waited for, and records it.
        #[track_caller]
        pub(in crate::lock) fn acquire(self) -> Held {
            if let Some(held) = innermost().filter(|&held| held >= self.0) {
                panic!("lock order: {:?} is taken while {held:?} is held", self.0);
            }
            self.acquire_in_any_order()
        }

        /// Records a lock that was taken without waiting, which cannot deadlock.
        pub(in crate::lock) fn acquire_in_any_order(self) -> Held {
            replace(None, Some(self.0));
            Held(Some(self.0))
        }
    }

    /// Keeps a rank in this thread's list until it is dropped.
    pub(in crate::lock) struct Held(Option<Rank>);

    impl Held {
        /// Runs `work`, which releases the lock and takes it again, with the rank off the list.
        #[track_caller]
        pub(in crate::lock) fn released<R>(&mut self, work: impl FnOnce() -> R) -> R {
            let rank = self.0.take();
            replace(rank, None);
            let result = work();
            if let Some(rank) = rank {
                *self = LockRank(rank).acquire();
            }
            result
        }
    }

    impl Drop for Held {
        fn drop(&mut self) {
            replace(self.0, None);
        }
    }
}

#[cfg(not(debug_assertions))]
mod unchecked {
    use crate::lock::rank::Rank;

    /// In a debug build, panics if this thread holds a lock. Call it before running a user's
    /// destructor or callback.
    #[inline]
    pub fn assert_none_held() {}

    #[derive(Clone, Copy)]
    pub(in crate::lock) struct LockRank;

    impl LockRank {
        #[inline]
        pub(in crate::lock) const fn new(_: Rank) -> Self {
            Self
        }

        #[inline]
        pub(in crate::lock) fn acquire(self) -> Held {
            Held
        }

        #[inline]
        pub(in crate::lock) fn acquire_in_any_order(self) -> Held {
            Held
        }
    }

    pub(in crate::lock) struct Held;

    impl Held {
        #[inline]
        pub(in crate::lock) fn released<R>(&mut self, work: impl FnOnce() -> R) -> R {
            work()
        }
    }
}

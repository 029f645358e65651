//! Finds the layer's record of an instance or device from any of its dispatchable handles.

use std::{
    ptr,
    sync::atomic::{
        AtomicPtr, AtomicUsize,
        Ordering::{AcqRel, Acquire, Release},
    },
};

const CAPACITY: usize = 64;
const FREE: usize = 0;

/// Lookups take no lock and write nothing, so that they do not disturb a benchmark.
pub(crate) struct Registry<T> {
    slots: [(AtomicUsize, AtomicPtr<T>); CAPACITY],
}

impl<T: Sync> Registry<T> {
    pub(crate) const fn new() -> Self {
        Self { slots: [const { (AtomicUsize::new(FREE), AtomicPtr::new(ptr::null_mut())) }; _] }
    }

    pub(crate) fn insert(&self, key: usize, record: T) {
        let claim = |slot: &AtomicUsize| slot.compare_exchange(FREE, key, AcqRel, Acquire).is_ok();
        let slot = self.slots.iter().find(|slot| claim(&slot.0)).expect("too many devices at once");
        slot.1.store(Box::into_raw(Box::new(record)), Release);
    }

    /// # Safety
    /// The record is not used after its removal.
    #[inline]
    pub(crate) unsafe fn get(&self, key: usize) -> &T {
        // SAFETY: a claimed slot holds a box until it is removed.
        unsafe { &*self.slot(key).1.load(Acquire) }
    }

    /// # Safety
    /// No reference from [`Self::get`] is used again.
    pub(crate) unsafe fn remove(&self, key: usize) -> Box<T> {
        let slot = self.slot(key);
        let record = slot.1.swap(ptr::null_mut(), AcqRel);
        slot.0.store(FREE, Release);
        // SAFETY: `insert` boxed it, and the slot no longer holds it.
        unsafe { Box::from_raw(record) }
    }

    #[inline]
    fn slot(&self, key: usize) -> &(AtomicUsize, AtomicPtr<T>) {
        let slot = self.slots.iter().find(|slot| slot.0.load(Acquire) == key);
        slot.expect("the handle belongs to no live instance or device")
    }
}

//! Keeping what draws read side by side in memory.
//!
//! On the ordinary heap each buffer's records lie among the driver's, about one buffer to a page,
//! and a draw spends longer on misses in the address and data caches than on all its work.

use std::mem::MaybeUninit;
use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;
use std::sync::Arc;

use crate::shader::lock::{Mutex, Rank};

const CHUNK_SIZE: usize = 16 << 10;

/// Places for values of one type. They are reused, and freed only with the arena.
pub(crate) struct Arena<T>(Mutex<Places<T>>);

struct Places<T> {
    vacant: Vec<NonNull<T>>,
    chunks: Vec<NonNull<[MaybeUninit<T>]>>,
}

// SAFETY: these are only addresses. Each value belongs to its `ArenaBox`.
unsafe impl<T> Send for Places<T> {}

impl<T> Default for Arena<T> {
    fn default() -> Self {
        Self(Mutex::new(Rank::Arena, Places { vacant: Vec::new(), chunks: Vec::new() }))
    }
}

impl<T> Arena<T> {
    pub(crate) fn add(self: &Arc<Self>, value: T) -> ArenaBox<T> {
        let place = self.0.lock().take();
        // SAFETY: the place was vacant, and is now ours alone.
        unsafe { place.write(value) };
        ArenaBox { place, arena: Arc::clone(self) }
    }
}

impl<T> Places<T> {
    fn take(&mut self) -> NonNull<T> {
        self.vacant.pop().unwrap_or_else(|| {
            let count = CHUNK_SIZE.div_ceil(size_of::<T>());
            let chunk = NonNull::from(Box::leak(Box::<[T]>::new_uninit_slice(count)));
            self.chunks.push(chunk);
            // SAFETY: each index is within the chunk.
            let place = |index| unsafe { chunk.cast::<T>().add(index) };
            self.vacant.extend((1..count).rev().map(place));
            place(0)
        })
    }
}

impl<T> Drop for Places<T> {
    fn drop(&mut self) {
        for chunk in &self.chunks {
            // SAFETY: it was leaked from a box, and no value is left, as each holds the arena.
            drop(unsafe { Box::from_raw(chunk.as_ptr()) });
        }
    }
}

/// A `Box` in an [`Arena`].
pub(crate) struct ArenaBox<T> {
    place: NonNull<T>,
    arena: Arc<Arena<T>>,
}

// SAFETY: it owns its value, as a `Box` does.
unsafe impl<T: Send> Send for ArenaBox<T> {}
// SAFETY: as above.
unsafe impl<T: Sync> Sync for ArenaBox<T> {}

impl<T> Deref for ArenaBox<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        // SAFETY: the place holds the value until this is dropped.
        unsafe { self.place.as_ref() }
    }
}

impl<T> DerefMut for ArenaBox<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: the place holds the value, which belongs to this box alone.
        unsafe { self.place.as_mut() }
    }
}

impl<T> Drop for ArenaBox<T> {
    fn drop(&mut self) {
        // SAFETY: the place holds the value, which is not used again.
        unsafe { self.place.drop_in_place() };
        self.arena.0.lock().vacant.push(self.place);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_stay_put_and_are_dropped_once() {
        let (arena, probe) = (Arc::new(Arena::default()), Arc::new(()));
        let add = |number: usize| arena.add((number, Arc::clone(&probe)));
        let mut boxes: Vec<_> = (0..5000).map(add).collect();
        let chunks = arena.0.lock().chunks.len();

        boxes.retain(|kept| kept.0 % 2 == 0);
        assert_eq!(Arc::strong_count(&probe), 1 + 2500);
        boxes.extend((2500..5000).map(|half| add(2 * half)));
        assert_eq!(arena.0.lock().chunks.len(), chunks, "vacant places are reused");

        drop(arena);
        assert!(boxes.iter().map(|kept| kept.0).eq((0..10_000).step_by(2)));
        drop(boxes);
        assert_eq!(Arc::strong_count(&probe), 1);
    }
}

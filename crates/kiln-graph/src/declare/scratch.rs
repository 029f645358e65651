//! Collections that every frame fills again.

use std::hash::Hash;

use ahash::AHashMap;

/// It keeps its capacity while frames need it, and gives it back after a peak.
pub(crate) trait Scratch {
    /// Empties it, and keeps room for at least as much as it held.
    fn reset(&mut self);
}

/// The capacity to shrink to, if most of it went unused.
fn trimmed(len: usize, capacity: usize) -> Option<usize> {
    (capacity > 4 * len + 256).then_some(2 * len)
}

macro_rules! reset {
    () => {
        fn reset(&mut self) {
            let smaller = trimmed(self.len(), self.capacity());
            self.clear();
            if let Some(capacity) = smaller {
                self.shrink_to(capacity);
            }
        }
    };
}

impl<T> Scratch for Vec<T> {
    reset!();
}

impl Scratch for String {
    reset!();
}

impl<K: Eq + Hash, V> Scratch for AHashMap<K, V> {
    reset!();
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn capacity_outlasts_a_like_frame_and_not_a_peak() {
        let mut items = vec![0; 10_000];
        items.reset();
        assert_eq!((items.len(), items.capacity()), (0, 10_000));
        items.extend(0..10);
        items.reset();
        assert!((10..100).contains(&items.capacity()));
    }
}

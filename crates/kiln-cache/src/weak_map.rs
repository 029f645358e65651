//! A map that shares values without keeping them alive.

use std::borrow::Borrow;
use std::hash::Hash;
use std::sync::{Arc, Weak};

use ahash::AHashMap;

const FIRST_SWEEP: usize = 32;

/// Dead entries are swept out whenever the map has doubled, so its size follows what is alive.
pub(crate) struct WeakMap<K, V> {
    entries: AHashMap<K, Weak<V>>,
    next_sweep: usize,
}

impl<K, V> Default for WeakMap<K, V> {
    fn default() -> Self {
        Self { entries: AHashMap::new(), next_sweep: FIRST_SWEEP }
    }
}

impl<K: Hash + Eq, V> WeakMap<K, V> {
    pub(crate) fn get<Q: Hash + Eq>(&self, key: &Q) -> Option<Arc<V>>
    where
        K: Borrow<Q>,
    {
        self.entries.get(key)?.upgrade()
    }

    pub(crate) fn insert(&mut self, key: K, value: &Arc<V>) {
        if self.entries.len() >= self.next_sweep {
            self.sweep();
        }
        self.entries.insert(key, Arc::downgrade(value));
    }

    /// Drops the keys of the dead.
    pub(crate) fn sweep(&mut self) {
        self.entries.retain(|_, value| value.strong_count() > 0);
        self.next_sweep = FIRST_SWEEP.max(2 * self.entries.len());
    }

    /// The living values whose key is wanted. Each may now be its value's last owner.
    pub(crate) fn values(&self, is_wanted: impl Fn(&K) -> bool) -> Vec<Arc<V>> {
        let wanted = self.entries.iter().filter(|(key, _)| is_wanted(key));
        wanted.filter_map(|(_, value)| value.upgrade()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_keeps_the_living_and_does_not_grow_with_the_dead() {
        let (mut map, kept) = (WeakMap::default(), Arc::new("kept"));
        map.insert(0, &kept);
        (1..10_000).for_each(|key| map.insert(key, &Arc::new("dropped")));
        assert_eq!((map.get(&0), map.get(&9_999)), (Some(kept), None));
        assert!(map.entries.len() <= FIRST_SWEEP);
    }
}

//! Values that nobody holds, kept within a budget in the order they were last held.

use std::collections::BTreeMap;
use std::hash::Hash;
use std::sync::Arc;

use ahash::AHashMap;

use crate::shader::lock::{Mutex, Rank};

/// Whatever leaves it is dropped outside its lock.
pub(crate) struct Unused<K, V> {
    budget: usize,
    entries: Mutex<Entries<K, V>>,
}

struct Entries<K, V> {
    by_age: BTreeMap<u64, (Arc<K>, V)>,
    ages: AHashMap<Arc<K>, u64>,
}

impl<K: Hash + Eq, V> Unused<K, V> {
    pub(super) fn new(budget: usize) -> Self {
        let entries = Entries { by_age: BTreeMap::new(), ages: AHashMap::new() };
        Self { budget, entries: Mutex::new(Rank::UnusedPipelines, entries) }
    }

    pub(super) fn insert(&self, key: Arc<K>, value: V) {
        let _evicted = {
            let Entries { by_age, ages } = &mut *self.entries.lock();
            let age = by_age.last_key_value().map_or(0, |(newest, _)| newest + 1);
            by_age.insert(age, (Arc::clone(&key), value));
            match ages.insert(key, age) {
                Some(replaced) => by_age.remove(&replaced),
                None if by_age.len() > self.budget => by_age
                    .pop_first()
                    .map(|(_, oldest)| oldest)
                    .inspect(|(key, _)| _ = ages.remove(key)),
                None => None,
            }
        };
    }

    pub(super) fn take_if(&self, key: &K, is_wanted: impl FnOnce(&V) -> bool) -> Option<V> {
        let Entries { by_age, ages } = &mut *self.entries.lock();
        by_age.get(ages.get(key)?).filter(|(_, value)| is_wanted(value))?;
        Some(by_age.remove(&ages.remove(key)?)?.1)
    }

    /// Removes and returns the values whose key is `unwanted`.
    pub(crate) fn take_all(&self, unwanted: impl Fn(&K) -> bool) -> Vec<V> {
        let Entries { by_age, ages } = &mut *self.entries.lock();
        let removed = ages.extract_if(|key, _| unwanted(key));
        removed.filter_map(|(_, age)| Some(by_age.remove(&age)?.1)).collect()
    }
}

//! A small hash table that only grows, which is read without a lock.

use std::iter;
use std::sync::OnceLock;

use super::target::PipelineTarget;

/// Few pipelines are drawn to more targets than this, so most chains have one entry.
const BUCKETS: usize = 4;

/// Picks a variant: a target, and whether wireframe is forced on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct VariantKey(u64);

impl VariantKey {
    /// Matches no variant.
    pub(crate) const NONE: Self = Self(u64::MAX);

    #[inline]
    pub(crate) fn new(target: &PipelineTarget, wireframe: bool) -> Self {
        Self(target.0.index << 1 | u64::from(wireframe))
    }

    #[inline]
    fn bucket(self) -> usize {
        (self.0 >> 1) as usize % BUCKETS
    }
}

pub(super) struct VariantTable<T>([Chain<T>; BUCKETS]);

type Chain<T> = OnceLock<Box<Entry<T>>>;

struct Entry<T> {
    key: VariantKey,
    next: Chain<T>,
    value: T,
    target: PipelineTarget,
}

impl<T> VariantTable<T> {
    pub(super) fn new() -> Self {
        Self(Default::default())
    }

    #[inline]
    pub(super) fn get(&self, key: VariantKey) -> Option<&T> {
        entries(&self.0[key.bucket()]).find(|entry| entry.key == key).map(|entry| &entry.value)
    }

    /// Adds `value`, unless another thread has added one for its key first.
    pub(super) fn insert(&self, target: &PipelineTarget, wireframe: bool, value: T) -> &T {
        let key = VariantKey::new(target, wireframe);
        let mut entry =
            Some(Box::new(Entry { key, next: Chain::new(), value, target: target.clone() }));
        let mut chain = &self.0[key.bucket()];
        loop {
            let found = chain.get_or_init(|| entry.take().expect("once it is taken, it is found"));
            if found.key == key {
                return &found.value;
            }
            chain = &found.next;
        }
    }

    /// Each value, after its target and whether it forces wireframe.
    pub(super) fn iter(&self) -> impl Iterator<Item = (&PipelineTarget, bool, &T)> {
        self.0
            .iter()
            .flat_map(entries)
            .map(|entry| (&entry.target, entry.key.0 & 1 == 1, &entry.value))
    }
}

#[inline]
fn entries<T>(chain: &Chain<T>) -> impl Iterator<Item = &Entry<T>> {
    iter::successors(chain.get(), |entry| entry.next.get()).map(|entry| &**entry)
}

//! A value for each index, stored once for each run of equal values.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

/// Each run's end and value, in order. Work on a range costs by its runs, and not by its length.
pub(crate) struct Runs<T>(SmallVec<[(u32, T); 1]>);

impl<T: Copy + PartialEq> Runs<T> {
    pub(crate) fn new(length: u32, value: T) -> Self {
        Self(smallvec![(length, value)])
    }

    /// The value, if all are equal.
    #[inline(always)]
    pub(crate) fn only_mut(&mut self) -> Option<&mut T> {
        match &mut self.0[..] {
            [(_, value)] => Some(value),
            _ => None,
        }
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = &T> {
        self.0.iter().map(|(_, value)| value)
    }

    /// Lets `edit` change the value of each run in `range`, which is not empty.
    #[inline(always)]
    pub(crate) fn edit(&mut self, range: Range<u32>, mut edit: impl FnMut(Range<u32>, &mut T)) {
        if let [(end, value)] = &mut self.0[..]
            && range == (0..*end)
        {
            return edit(range, value);
        }
        self.edit_part(range, edit);
    }

    #[cold]
    #[inline(never)]
    fn edit_part(&mut self, range: Range<u32>, mut edit: impl FnMut(Range<u32>, &mut T)) {
        let (first, last) = (self.split_at(range.start), self.split_at(range.end));
        let mut start = range.start;
        for (end, value) in &mut self.0[first..last] {
            edit(start..*end, value);
            start = *end;
        }
        self.join(first.saturating_sub(1)..(last + 1).min(self.0.len()));
    }

    /// Makes a run start at `index`, and returns its position.
    fn split_at(&mut self, index: u32) -> usize {
        let at = self.0.partition_point(|&(end, _)| end <= index);
        if index == at.checked_sub(1).map_or(0, |before| self.0[before].0) {
            return at;
        }
        self.0.insert(at, (index, self.0[at].1));
        at + 1
    }

    /// Joins equal neighbours among these positions.
    fn join(&mut self, positions: Range<usize>) {
        let mut kept = positions.start;
        for at in positions.start + 1..positions.end {
            kept += usize::from(self.0[at].1 != self.0[kept].1);
            self.0[kept] = self.0[at];
        }
        self.0.drain(kept + 1..positions.end);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_an_array_and_keeps_no_equal_neighbours() {
        let mut random = fastrand::Rng::with_seed(3);
        let (mut runs, mut model) = (Runs::new(40, 0_u8), [0_u8; 40]);
        for _ in 0..2_000 {
            let start = random.u32(..40);
            let (end, new) = (random.u32(start + 1..=40), random.u8(..3));
            let mut seen = Vec::new();
            runs.edit(start..end, |run, value| {
                seen.extend(run.map(|_| *value));
                *value = new;
            });
            assert_eq!(seen, model[start as usize..end as usize]);
            model[start as usize..end as usize].fill(new);
            assert!(runs.values().eq(model.chunk_by(u8::eq).map(|run| &run[0])));
        }
    }
}

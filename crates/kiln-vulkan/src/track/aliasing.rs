//! Which resource last used each byte of each heap.

use std::ops::Range;

use smallvec::SmallVec;

/// Disjoint ranges of heap memory, each with its last user, in order of heap and offset.
#[derive(Default)]
pub(crate) struct Occupancy(Vec<Segment>);

#[derive(Clone)]
struct Segment {
    heap: usize,
    range: Range<u64>,
    owner: usize,
}

impl Occupancy {
    /// The last users of any of `range`.
    pub(crate) fn owners(&self, heap: usize, range: &Range<u64>) -> SmallVec<[usize; 4]> {
        self.0[self.overlapping(heap, range)].iter().map(|segment| segment.owner).collect()
    }

    /// The last user of `range`, if one resource used exactly that.
    #[inline]
    pub(crate) fn sole_owner(&mut self, heap: usize, range: &Range<u64>) -> Option<&mut usize> {
        let at = self.0.partition_point(|s| (s.heap, s.range.start) < (heap, range.start));
        let segment = self.0.get_mut(at).filter(|s| s.heap == heap && s.range == *range)?;
        Some(&mut segment.owner)
    }

    /// Gives `range` to `owner`. What sticks out on either side stays with its last user, whom the
    /// next user of those bytes must still wait for.
    pub(crate) fn claim(&mut self, heap: usize, range: Range<u64>, owner: usize) {
        let cut = self.overlapping(heap, &range);
        let old = &self.0[cut.clone()];
        let below = old.first().map(|s| Segment { range: s.range.start..range.start, ..*s });
        let above = old.last().map(|s| Segment { range: range.end..s.range.end, ..*s });
        let new = [below, Some(Segment { heap, range, owner }), above].into_iter().flatten();
        self.0.splice(cut, new.filter(|s| !s.range.is_empty()).collect::<SmallVec<[_; 3]>>());
    }

    fn overlapping(&self, heap: usize, range: &Range<u64>) -> Range<usize> {
        let start = self.0.partition_point(|s| (s.heap, s.range.end) <= (heap, range.start));
        let overlaps = |s: &&Segment| s.heap == heap && s.range.start < range.end;
        start..start + self.0[start..].iter().take_while(overlaps).count()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_remembers_its_last_user() {
        let mut random = fastrand::Rng::with_seed(7);
        let (mut occupancy, mut model) = (Occupancy::default(), [[None; 64]; 2]);
        for owner in 0..2_000 {
            let (heap, start) = (random.usize(..2), random.usize(..64));
            let end = random.usize(start + 1..=64);
            let range = start as u64..end as u64;

            let mut expected: Vec<usize> =
                model[heap][start..end].iter().flatten().copied().collect();
            let mut found = occupancy.owners(heap, &range).to_vec();
            for owners in [&mut expected, &mut found] {
                owners.sort_unstable();
                owners.dedup();
            }
            assert_eq!(found, expected);
            assert!(occupancy.sole_owner(heap, &range).is_none_or(|sole| expected == [*sole]));

            occupancy.claim(heap, range, owner);
            model[heap][start..end].fill(Some(owner));
        }
    }
}

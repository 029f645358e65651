//! Which resource last used each byte of each heap.

use std::ops::Range;

use smallvec::SmallVec;

/// Disjoint ranges of heap memory, each with its last user.
#[derive(Default)]
pub(super) struct Occupancy(Vec<Segment>);

#[derive(Clone)]
struct Segment {
    heap: usize,
    range: Range<u64>,
    owner: usize,
}

impl Segment {
    fn overlaps(&self, heap: usize, range: &Range<u64>) -> bool {
        self.heap == heap && self.range.start < range.end && range.start < self.range.end
    }
}

impl Occupancy {
    /// The last users of any of `range`.
    pub(super) fn owners(&self, heap: usize, range: &Range<u64>) -> SmallVec<[usize; 4]> {
        self.0.iter().filter(|s| s.overlaps(heap, range)).map(|segment| segment.owner).collect()
    }

    /// Gives `range` to `owner`. What sticks out on either side stays with its last user, whom the
    /// next user of those bytes must still wait for.
    pub(super) fn claim(&mut self, heap: usize, range: Range<u64>, owner: usize) {
        let cut: SmallVec<[_; 4]> = self.0.extract_if(.., |s| s.overlaps(heap, &range)).collect();
        for segment in cut {
            let sides = [segment.range.start..range.start, range.end..segment.range.end];
            let sides = sides.into_iter().filter(|side| !side.is_empty());
            self.0.extend(sides.map(|range| Segment { range, ..segment }));
        }
        self.0.push(Segment { heap, range, owner });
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

            occupancy.claim(heap, range, owner);
            model[heap][start..end].fill(Some(owner));
        }
    }
}

//! The arithmetic of a ring of bytes whose ranges are released in any order.

use std::collections::VecDeque;
use std::ops::Range;

/// Offsets suit every texel size (up to 16 bytes, and 3) and every non-coherent atom (up to 256).
const ALIGNMENT: u64 = 3 * 256;

pub(crate) struct Ring {
    capacity: u64,
    /// Oldest first, each with whether it is still held.
    ranges: VecDeque<(Range<u64>, bool)>,
}

impl Ring {
    pub(crate) fn new(capacity: u64) -> Self {
        Self { capacity, ranges: VecDeque::new() }
    }

    /// The start of `size` free bytes, if the ring has them in one piece.
    pub(crate) fn take(&mut self, size: u64) -> Option<u64> {
        let size = size.max(1);
        let fits = |start: u64, end: u64| (start.checked_add(size)? <= end).then_some(start);
        let start = match (self.ranges.front(), self.ranges.back()) {
            (Some((oldest, _)), Some((newest, _))) => {
                let next = newest.end.next_multiple_of(ALIGNMENT);
                if newest.start < oldest.start {
                    fits(next, oldest.start)
                } else {
                    fits(next, self.capacity).or_else(|| fits(0, oldest.start))
                }
            }
            _ => fits(0, self.capacity),
        }?;
        self.ranges.push_back((start..start + size, true));
        Some(start)
    }

    pub(crate) fn release(&mut self, start: u64) {
        if let Some((_, held)) = self.ranges.iter_mut().find(|(range, _)| range.start == start) {
            *held = false;
        }
        while self.ranges.pop_front_if(|(_, held)| !*held).is_some() {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn held_ranges_never_overlap_and_all_space_comes_back() {
        const CAPACITY: u64 = 20_000;
        let mut random = fastrand::Rng::with_seed(1);
        let mut ring = Ring::new(CAPACITY);
        let mut held: Vec<Range<u64>> = Vec::new();
        let mut wraps = 0;
        for _ in 0..10_000 {
            let size = random.u64(1..4_000);
            if let Some(start) = ring.take(size) {
                let end = start + size;
                assert!(end <= CAPACITY && start.is_multiple_of(ALIGNMENT));
                assert!(held.iter().all(|other| end <= other.start || other.end <= start));
                wraps += u32::from(start == 0 && !held.is_empty());
                held.push(start..end);
            } else {
                ring.release(held.remove(random.usize(..held.len())).start);
            }
        }
        assert!(wraps > 100);
        held.iter().for_each(|range| ring.release(range.start));
        assert_eq!(ring.take(CAPACITY), Some(0));
    }

    #[test]
    fn more_than_the_capacity_is_refused() {
        assert_eq!(Ring::new(100).take(101), None);
        assert_eq!(Ring::new(100).take(u64::MAX), None);
    }
}

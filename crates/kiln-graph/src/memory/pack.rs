//! Gives blocks offsets in one address space, so that no two overlap while both are live.
//!
//! The best answer is NP-hard to find. One sweep through time often reaches the lower bound; when
//! it does not, a search with a budget linear in the number of blocks tries to do better.

use std::cmp::Reverse;
use std::collections::BTreeMap;

/// The search stops within this fraction of the lower bound.
const TOLERANCE: u64 = 32;
/// How many pairs of blocks the search may compare, for each block.
const BUDGET_PER_BLOCK: usize = 2048;
/// How many orders the search may try.
const ROUNDS: usize = 128;

/// The steps from a resource's first use to its last, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Lifetime {
    pub first: usize,
    pub last: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Block {
    pub size: u64,
    pub alignment: u64,
    pub lifetime: Lifetime,
}

impl Block {
    /// The first offset from `start` on that is aligned and straddles no multiple of `limit`.
    fn fit(&self, start: u64, limit: u64) -> u64 {
        let offset = start.next_multiple_of(self.alignment);
        if offset % limit + self.size > limit { offset.next_multiple_of(limit) } else { offset }
    }
}

/// The most bytes live at once.
pub(crate) fn peak(blocks: &[Block]) -> u64 {
    let steps = blocks.iter().map(|block| block.lifetime.last + 1).max().unwrap_or(0);
    let mut born_and_dying = vec![(0, 0); steps];
    for block in blocks {
        born_and_dying[block.lifetime.first].0 += block.size;
        born_and_dying[block.lifetime.last].1 += block.size;
    }
    let (mut live, mut peak) = (0, 0);
    for (born, dying) in born_and_dying {
        peak = peak.max(live + born);
        live = live + born - dying;
    }
    peak
}

/// An offset for each block.
pub(super) fn pack(blocks: &[Block], limit: u64) -> Vec<u64> {
    let mut by_birth: Vec<usize> = (0..blocks.len()).collect();
    by_birth.sort_unstable_by_key(|&i| (blocks[i].lifetime.first, Reverse(blocks[i].size), i));
    let peak = peak(blocks);
    let goal = peak + peak / TOLERANCE;

    let mut best = sweep(blocks, &by_birth, limit);
    if height(blocks, &best) > goal {
        search(blocks, &by_birth, limit, goal, &mut best);
    }
    best
}

fn height(blocks: &[Block], offsets: &[u64]) -> u64 {
    blocks.iter().zip(offsets).map(|(block, offset)| offset + block.size).max().unwrap_or(0)
}

/// Allocates each block at its birth in the lowest gap that fits, and frees it at its death.
fn sweep(blocks: &[Block], by_birth: &[usize], limit: u64) -> Vec<u64> {
    let mut by_death = by_birth.to_vec();
    by_death.sort_unstable_by_key(|&i| blocks[i].lifetime.last);
    let mut dying = by_death.into_iter().peekable();
    let mut gaps = Gaps::new();
    let mut offsets = vec![0; blocks.len()];
    for &index in by_birth {
        let block = &blocks[index];
        while let Some(dead) = dying.next_if(|&i| blocks[i].lifetime.last < block.lifetime.first) {
            gaps.free(offsets[dead], offsets[dead] + blocks[dead].size);
        }
        offsets[index] = gaps.take(block, limit);
    }
    offsets
}

/// Free ranges, from start to end, below `top`; everything above it is free too.
struct Gaps {
    ranges: BTreeMap<u64, u64>,
    top: u64,
}

impl Gaps {
    /// Looking no further keeps the sweep linear when alignment leaves many useless slivers.
    const CANDIDATES: usize = 64;

    fn new() -> Self {
        Self { ranges: BTreeMap::new(), top: 0 }
    }

    fn take(&mut self, block: &Block, limit: u64) -> u64 {
        let mut candidates = self.ranges.iter().map(|(&a, &b)| (a, b)).take(Self::CANDIDATES);
        let gap = candidates.find(|&(start, end)| block.fit(start, limit) + block.size <= end);
        let start = gap.map_or(self.top, |(start, _)| start);
        let offset = block.fit(start, limit);
        let end = offset + block.size;
        match self.ranges.remove(&start) {
            Some(gap_end) => self.ranges.extend((end < gap_end).then_some((end, gap_end))),
            None => self.top = end,
        }
        self.ranges.extend((start < offset).then_some((start, offset)));
        offset
    }

    fn free(&mut self, start: u64, end: u64) {
        let end = self.ranges.remove(&end).unwrap_or(end);
        let below = self.ranges.range(..start).next_back().filter(|&(_, &end)| end == start);
        let start = below.map_or(start, |(&start, _)| start);
        if end == self.top {
            self.ranges.remove(&start);
            self.top = start;
        } else {
            self.ranges.insert(start, end);
        }
    }
}

/// Places the largest blocks first, each as low as it goes. Whatever ends up above `goal` is placed
/// earlier in the next round.
fn search(blocks: &[Block], by_birth: &[usize], limit: u64, goal: u64, best: &mut Vec<u64>) {
    let budget = BUDGET_PER_BLOCK * blocks.len();
    let Some(concurrent) = concurrent(blocks, by_birth, budget / 8) else { return };
    let cost_of_a_round = concurrent.iter().map(|concurrent| concurrent.len() + 1).sum::<usize>();

    let mut priority: Vec<f64> = blocks.iter().map(|block| block.size as f64).collect();
    let mut order = by_birth.to_vec();
    // Chance breaks cycles among a few orders; the fixed seed keeps plans repeatable.
    let mut rng = fastrand::Rng::with_seed(0);
    for _ in 0..ROUNDS.min(budget / cost_of_a_round) {
        order.sort_by(|&a, &b| priority[b].total_cmp(&priority[a]));
        let offsets = place_in_order(blocks, &concurrent, &order, limit);
        for (index, block) in blocks.iter().enumerate() {
            let is_too_high = offsets[index] + block.size > goal;
            priority[index] *= 1.0 + rng.f64() * if is_too_high { 3.0 } else { 0.5 };
        }
        if height(blocks, &offsets) < height(blocks, best) {
            *best = offsets;
        }
        if height(blocks, best) <= goal {
            return;
        }
    }
}

/// For each block, those live at the same time; `None` if there are more than `most` such pairs.
fn concurrent(blocks: &[Block], by_birth: &[usize], most: usize) -> Option<Vec<Vec<usize>>> {
    let mut concurrent = vec![Vec::new(); blocks.len()];
    let mut live: Vec<usize> = Vec::new();
    let mut pairs_left = most;
    for &index in by_birth {
        live.retain(|&other| blocks[other].lifetime.last >= blocks[index].lifetime.first);
        pairs_left = pairs_left.checked_sub(live.len())?;
        live.iter().for_each(|&other| concurrent[other].push(index));
        concurrent[index].extend(&live);
        live.push(index);
    }
    Some(concurrent)
}

fn place_in_order(
    blocks: &[Block],
    concurrent: &[Vec<usize>],
    order: &[usize],
    limit: u64,
) -> Vec<u64> {
    let mut placed: Vec<Option<u64>> = vec![None; blocks.len()];
    let mut taken = Vec::new();
    for &index in order {
        let span = |&other: &usize| placed[other].map(|start| (start, start + blocks[other].size));
        taken.clear();
        taken.extend(concurrent[index].iter().filter_map(span));
        taken.sort_unstable();

        let block = &blocks[index];
        let mut offset = 0;
        for &(start, end) in &taken {
            if offset + block.size <= start {
                break;
            }
            offset = block.fit(offset.max(end), limit);
        }
        placed[index] = Some(offset);
    }
    placed.into_iter().flatten().collect()
}

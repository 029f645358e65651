use fastrand::Rng;

use super::*;

const MIB: u64 = 1 << 20;

fn request(resource: usize, size: u64, first: usize, last: usize) -> Request {
    let needs = MemoryRequirements::new(size, 256, 1);
    Request { resource, needs, lifetime: Lifetime { first, last } }
}

/// Render targets of the usual sizes, most of them short-lived.
fn frame(rng: &mut Rng, count: usize) -> Vec<Request> {
    let target = |resource| {
        let size = rng.choice([1, 2, 4, 8, 8, 8, 16, 16, 16, 32]).unwrap() * MIB + rng.u64(..4096);
        let (first, span) = (rng.usize(..count), rng.choice([1, 1, 1, 2, 3, 5, 10]).unwrap());
        request(resource, size, first, first + span)
    };
    (0..count).map(target).collect()
}

fn place(requests: &[Request], aliasing: bool) -> Placement {
    let placement = Placement::new(requests, requests.len(), aliasing);
    for a in requests {
        let at = placement.places[a.resource].unwrap();
        let heap = placement.heaps[at.heap];
        assert!(at.offset + a.needs.size <= heap.size);
        assert!(heap.size <= HEAP_LIMIT || heap.size == a.needs.size);
        assert_eq!((at.offset % a.needs.alignment, heap.alignment % a.needs.alignment), (0, 0));
        assert!(heap.memory_types != 0 && heap.memory_types & !a.needs.memory_types == 0);
        for b in &requests[..a.resource] {
            let other = placement.places[b.resource].unwrap();
            let are_apart = at.heap != other.heap
                || at.offset + a.needs.size <= other.offset
                || other.offset + b.needs.size <= at.offset;
            let take_turns =
                a.lifetime.last < b.lifetime.first || b.lifetime.last < a.lifetime.first;
            assert!(are_apart || aliasing && take_turns, "{a:?} overlaps {b:?}");
        }
    }
    placement
}

#[test]
fn a_chain_takes_two_buffers_worth() {
    let chain: Vec<_> = (0..1000).map(|i| request(i, MIB, i, i + 1)).collect();
    let placement = place(&chain, true);
    assert_eq!((placement.bytes(), placement.peak_live_bytes), (2 * MIB, 2 * MIB));
    assert_eq!(placement.unaliased_bytes, 1000 * MIB);
    assert_eq!(place(&chain, false).bytes(), 1000 * MIB);
}

#[test]
fn odd_sizes_alignments_and_memory_types_never_overlap() {
    for seed in 0..2000 {
        let mut rng = Rng::with_seed(seed);
        let mut requests = frame(&mut rng, 12);
        for Request { needs, .. } in &mut requests {
            needs.size = rng.u64(1..1 << 12) << rng.choice([0, 8, 17, 19]).unwrap();
            needs.alignment = 1 << rng.u32(..17);
            needs.memory_types = rng.choice([1, 2, 3, 7, 7, 7]).unwrap();
        }
        let placement = place(&requests, rng.bool());
        assert!(placement.bytes() >= placement.peak_live_bytes);
    }
}

#[test]
fn frames_of_render_targets_stay_within_a_tenth_of_the_peak() {
    for seed in 0..500 {
        let placement = place(&frame(&mut Rng::with_seed(seed), 24), true);
        let (bytes, peak) = (placement.bytes(), placement.peak_live_bytes);
        assert!(bytes * 10 <= peak * 11, "seed {seed}: {bytes} for a peak of {peak}");
    }
}

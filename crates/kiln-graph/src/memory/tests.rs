use fastrand::Rng;
use kiln_vulkan::MemoryRequirements;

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

fn place(requests: &[Request], aliasing: bool) -> HeapLayout {
    place_within(requests, aliasing, 1024 * MIB)
}

fn place_within(requests: &[Request], aliasing: bool, limit: u64) -> HeapLayout {
    let layout = HeapLayout::new(requests, requests.len(), aliasing, |_| limit);
    let largest = requests.iter().map(|request| request.needs.size).max().unwrap();
    for a in requests {
        let at = layout.ranges[a.resource].unwrap();
        let heap = layout.heaps[at.heap];
        assert!(at.offset + a.needs.size <= heap.size);
        let most = if a.needs.size <= limit { limit } else { largest };
        assert!(heap.size <= most.next_multiple_of(1 << 16));
        assert_eq!((at.offset % a.needs.alignment, heap.alignment % a.needs.alignment), (0, 0));
        assert!(heap.memory_types != 0 && heap.memory_types & !a.needs.memory_types == 0);
        for b in &requests[..a.resource] {
            let other = layout.ranges[b.resource].unwrap();
            let are_apart = at.heap != other.heap
                || at.offset + a.needs.size <= other.offset
                || other.offset + b.needs.size <= at.offset;
            let take_turns =
                a.lifetime.last < b.lifetime.first || b.lifetime.last < a.lifetime.first;
            assert!(are_apart || aliasing && take_turns, "{a:?} overlaps {b:?}");
        }
    }
    layout
}

#[test]
fn a_chain_takes_two_buffers_worth() {
    let chain: Vec<_> = (0..1000).map(|i| request(i, MIB, i, i + 1)).collect();
    let layout = place(&chain, true);
    assert_eq!((layout.bytes(), layout.peak_live_bytes), (2 * MIB, 2 * MIB));
    assert_eq!(layout.unaliased_bytes, 1000 * MIB);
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
        let layout = place_within(&requests, rng.bool(), rng.u64(1..1024 * MIB));
        assert!(layout.bytes() >= layout.peak_live_bytes);
    }
}

#[test]
fn frames_of_render_targets_stay_within_a_tenth_of_the_peak() {
    for seed in 0..500 {
        let layout = place(&frame(&mut Rng::with_seed(seed), 24), true);
        let (bytes, peak) = (layout.bytes(), layout.peak_live_bytes);
        assert!(bytes * 10 <= peak * 11, "seed {seed}: {bytes} for a peak of {peak}");
    }
}

#[test]
fn a_small_device_gets_small_heaps_and_large_resources_still_take_turns() {
    let limit = preferred_heap_size(256 * MIB);
    let together: Vec<_> = (0..12).map(|i| request(i, 32 * MIB, 0, 1)).collect();
    let sizes = |layout: HeapLayout| layout.heaps.iter().map(|it| it.size).collect::<Vec<_>>();
    assert_eq!(sizes(place_within(&together, true, limit)), [64 * MIB; 6]);

    let chain: Vec<_> = (0..12).map(|i| request(i, 100 * MIB, i, i + 1)).collect();
    assert_eq!(sizes(place_within(&chain, true, limit)), [100 * MIB; 2]);
}

// Packs a workgroup's survivors in their own order. An atomic counter would shuffle them, and
// surfaces at one depth would then flicker.

struct Rank {
    // The survivors in lower lanes.
    before: u32,
    total: u32,
}

var<workgroup> votes: array<atomic<u32>, 2>;

// All 64 lanes must call it.
fn rank(lane: u32, survives: bool) -> Rank {
    workgroupBarrier();
    if lane < 2u {
        atomicStore(&votes[lane], 0u);
    }
    workgroupBarrier();
    let bit = 1u << (lane % 32u);
    if survives {
        atomicOr(&votes[lane / 32u], bit);
    }
    workgroupBarrier();
    let cast_votes = vec2u(atomicLoad(&votes[0]), atomicLoad(&votes[1]));
    let lower = select(vec2u(bit - 1u, 0u), vec2u(~0u, bit - 1u), lane >= 32u);
    return Rank(dot(countOneBits(cast_votes & lower), vec2u(1u)), dot(countOneBits(cast_votes), vec2u(1u)));
}

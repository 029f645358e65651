// Writes a draw for each chunk that has survivors. A workgroup lists one pipeline's draws.

#import "culling/chunk.wgsl"
#import "culling/rank.wgsl"

// Mirrors `BucketData` in culling/buckets.rs.
struct Bucket {
    first_chunk: u32,
    chunk_count: u32,
    has_meshlets: u32,
}

@group(0) @binding(0) var<storage> buckets: array<Bucket>;
@group(0) @binding(1) var<storage> survivors: array<u32>;
// Room for five words a chunk.
@group(0) @binding(2) var<storage, read_write> commands: array<u32>;
@group(0) @binding(3) var<storage, read_write> counts: array<u32>;
// Each draw's chunk, which a mesh draw has no argument for.
@group(0) @binding(4) var<storage, read_write> drawn: array<u32>;

fn write_draw(bucket: Bucket, draw: u32, index: u32) {
    let chunk = chunks[index];
    var words = array(chunk.index_count, survivors[index], chunk.first_index, chunk.first_vertex, chunk.first_instance);
    var stride = 5u;
    if bucket.has_meshlets != 0u {
        words = array(chunk.meshlet_count, survivors[index], 1u, 0u, 0u);
        stride = 3u;
    }
    for (var i = 0u; i < stride; i++) {
        commands[5u * bucket.first_chunk + stride * draw + i] = words[i];
    }
    drawn[bucket.first_chunk + draw] = index;
}

@compute @workgroup_size(CHUNK)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let bucket = buckets[group.x];
    var count = 0u;
    for (var done = 0u; done < bucket.chunk_count; done += CHUNK) {
        let index = bucket.first_chunk + done + lane;
        var is_drawn = false;
        if done + lane < bucket.chunk_count {
            is_drawn = survivors[index] != 0u;
        }
        let place = rank(lane, is_drawn);
        if is_drawn {
            write_draw(bucket, count + place.before, index);
        }
        count += place.total;
    }
    if lane == 0u {
        counts[group.x] = count;
    }
}

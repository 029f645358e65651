// Lists the objects of each chunk that a view may see.
//
// OCCLUDERS: only those that the last frame saw. PYRAMID: only those that the occluders do not hide.

#import "culling/box.wgsl"
#import "culling/chunk.wgsl"
#import "culling/rank.wgsl"
#import "frame.wgsl"

struct View {
    to_clip: mat4x4f,
    chunk_count: u32,
}

var<immediate> view: View;

// An object and its material, packed at the start of its chunk's range.
@group(0) @binding(0) var<storage, read_write> visible: array<vec2u>;
@group(0) @binding(1) var<storage, read_write> survivors: array<u32>;

#ifdef OCCLUDERS
@group(0) @binding(2) var<storage> was_seen: array<u32>;
#endif

#ifdef PYRAMID
@group(0) @binding(2) var<storage, read_write> was_seen: array<u32>;
@group(0) @binding(3) var pyramid: texture_2d<f32>;

fn is_hidden(box: Projected) -> bool {
    if box.is_clipped {
        return false;
    }
    // A pixel wider, since points and lines spill over.
    let corners = vec4f(box.least.x, -box.greatest.y, box.greatest.x, -box.least.y) * 0.5 + 0.5;
    let spilled = corners * frame.size.xyxy + vec4f(-1.0, -1.0, 1.0, 1.0);
    let pixels = vec4u(clamp(spilled, vec4f(0.0), frame.size.xyxy - 1.0));
    // The level at which it covers at most 2 by 2 texels.
    let span = max(pixels.z - pixels.x, pixels.w - pixels.y);
    let level = min(firstLeadingBit(span | 1u), textureNumLevels(pyramid) - 1u);
    let texels = pixels >> vec4u(level + 1u);
    let farthest = min(
        min(textureLoad(pyramid, texels.xy, level).r, textureLoad(pyramid, texels.zy, level).r),
        min(textureLoad(pyramid, texels.xw, level).r, textureLoad(pyramid, texels.zw, level).r),
    );
    // The margin keeps rounding from hiding a flat object behind itself.
    return box.greatest.z * 1.01 < farthest;
}
#endif

fn survives(chunk: Chunk, instance: u32) -> bool {
    let box = project_box(view.to_clip, pose_of(instance), chunk.least, chunk.greatest);
    var is_seen = !box.is_outside;
#ifdef OCCLUDERS
    is_seen &= was_seen[instance] != 0u;
#endif
#ifdef PYRAMID
    is_seen = is_seen && !is_hidden(box);
    was_seen[instance] = u32(is_seen);
#endif
    return is_seen;
}

@compute @workgroup_size(CHUNK)
fn main(
    @builtin(workgroup_id) group: vec3u,
    @builtin(num_workgroups) groups: vec3u,
    @builtin(local_invocation_index) lane: u32,
) {
    let index = group.y * groups.x + group.x;
    if index >= view.chunk_count {
        return;
    }
    let chunk = chunks[index];
    let instance = chunk.first_instance + lane;
    var is_seen = false;
    if lane < chunk.instance_count {
        is_seen = survives(chunk, instance);
    }
    let place = rank(lane, is_seen);
    if is_seen {
        visible[chunk.first_instance + place.before] = vec2u(instance, chunk.material);
    }
    if lane == 0u {
        survivors[index] = place.total;
    }
}

// SMAA, second pass: finds the shape that each edge belongs to, and looks up how much of each of
// its two pixels the true silhouette gives to the other. The tables, STRAIGHT_REACH and
// STAIR_REACH come from smaa/tables.rs.
//
// Pixel (x, y) has lattice point (x, y) at its top left. An edge leaves that point in direction
// `along`; `along.yx` points into the near pixel, which stores it, and away from the far one.
#import "effects/whole_target.wgsl"

// Shorter staircases are better described as straight runs.
const SHORTEST_STAIR = 5;
// The share of the blend that is kept at a real corner.
const CORNER_ROUNDING = 0.25;

@group(0) @binding(0) var edges: texture_2d<f32>;
@group(0) @binding(0) var bilinear: sampler;
@group(0) @binding(1) var search_table: texture_2d<u32>;
@group(0) @binding(2) var straight_areas: texture_2d<f32>;
@group(0) @binding(3) var stair_areas: texture_2d<f32>;

// One end of a shape: how far away it is, and which block of the area table describes it.
struct End {
    distance: i32,
    kind: i32,
}

// Whether an edge leads from a lattice point one step in a direction.
fn has_edge(point: vec2i, direction: vec2i) -> bool {
    let pixel = min(point, point + direction);
    let inside = all(vec2u(pixel) < textureDimensions(edges));
    return inside && dot(textureLoad(edges, pixel, 0).gr, vec2f(abs(direction))) > 0.5;
}

// Follows a staircase from a point that was reached by a step in direction `arrival`.
fn follow_stair(start: vec2i, arrival: vec2i, turn: vec2i) -> End {
    var point = start;
    var last = arrival;
    var next = turn;
    for (var steps = 0; steps < STAIR_REACH - 1; steps++) {
        if !has_edge(point, next) {
            return End(steps, i32(has_edge(point, last)));
        }
        point += next;
        last = next;
        next = arrival + turn - next;
    }
    return End(STAIR_REACH - 1, 0);
}

// Follows a straight run two pixels at a time. Fetching a third of the way along and a fifth of the
// way across weighs four pixels 8:4:2:1, so one fetch reads a four-bit code from each channel.
fn follow_run(first: vec2i, along: vec2i, way: i32) -> End {
    let direction = vec2f(along * way);
    let texel = 1.0 / vec2f(textureDimensions(edges));
    let origin = vec2f(first) + 0.5 + direction / 3.0 - vec2f(along.yx) / 5.0;
    var pixels = 0;
    while pixels < STRAIGHT_REACH {
        let uv = (origin + direction * f32(pixels)) * texel;
        let codes = vec2i(round(textureSampleLevel(edges, bilinear, uv, 0.0).rg * 15.0));
        let key = select(codes, codes.yx, along.x == 1) + vec2i(0, 16 * i32(way > 0));
        let found = vec3i(textureLoad(search_table, key, 0).rgb);
        pixels += found.r;
        if found.g == 1 {
            return End(pixels, found.b);
        }
    }
    return End(pixels, 0);
}

fn table_key(back: End, ahead: End, reach: i32) -> vec2i {
    let distances = clamp(vec2i(back.distance, ahead.distance), vec2i(0), vec2i(reach - 1));
    return vec2i(back.kind, ahead.kind) * reach + distances;
}

// Whether the edge that crosses a run at `point` goes on for a second pixel, on the near and on
// the far side. Aliasing steps by one pixel, so that is a corner of the object itself.
fn corners(point: vec2i, near: vec2i) -> vec2f {
    return vec2f(f32(has_edge(point + near, near)), f32(has_edge(point - near, -near)));
}

fn straight_coverage(pixel: vec2i, along: vec2i) -> vec2f {
    var back = follow_run(pixel, along, -1);
    back.distance -= 1; // The search counted this pixel too.
    let ahead = follow_run(pixel + along, along, 1);

    // Only the nearer end shapes this pixel. In the very middle they share it.
    let share = 0.5 + 0.5 * f32(sign(ahead.distance - back.distance));
    let corner = share * corners(pixel - along * back.distance, along.yx)
        + (1.0 - share) * corners(pixel + along * (ahead.distance + 1), along.yx);
    let area = textureLoad(straight_areas, table_key(back, ahead, STRAIGHT_REACH), 0).rg;
    return area * mix(vec2f(1.0), vec2f(CORNER_ROUNDING), corner);
}

// How much the near and the far pixel of one edge take from each other.
fn coverage(pixel: vec2i, along: vec2i) -> vec2f {
    let near = along.yx;
    for (var mirrored = 0; mirrored < 2; mirrored++) {
        let forwards = along * (1 - 2 * mirrored);
        let start = pixel + along * mirrored;
        let back = follow_stair(start, -forwards, -near);
        let ahead = follow_stair(start + forwards, forwards, near);
        if back.distance + 1 + ahead.distance >= SHORTEST_STAIR {
            return textureLoad(stair_areas, table_key(back, ahead, STAIR_REACH), 0).rg;
        }
    }
    return straight_coverage(pixel, along);
}

// Red and green are for the left edge, blue and alpha for the top one.
@fragment
fn weigh_edges(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let pixel = vec2i(position.xy);
    let marked = textureLoad(edges, pixel, 0).rg;
    var weights = array<vec2f, 2>();
    for (var axis = 0; axis < 2; axis++) {
        if marked[axis] > 0.5 {
            weights[axis] = coverage(pixel, vec2i(axis, 1 - axis));
        }
    }
    return vec4f(weights[0], weights[1]);
}

// The mesh stage of mesh.wgsl. A workgroup draws one meshlet of one object, if it is in view.

#import "culling/box.wgsl"
#import "culling/chunk.wgsl"

// Mirrors `MeshletData` in culling/meshlets.rs.
struct Meshlet {
    least: vec3f,
    // In `meshlet_words`: its vertices' indices, then a word of three bytes for each triangle.
    first_word: u32,
    greatest: vec3f,
    // Vertices in the low half, and triangles in the high.
    counts: u32,
}

@group(3) @binding(2) var<storage> meshlets: array<Meshlet>;
@group(3) @binding(3) var<storage> meshlet_words: array<u32>;
@group(0) @binding(8) var<storage> drawn: array<u32>;

struct Draws {
    first_chunk: u32,
}

var<immediate> draws: Draws;

struct Triangle {
    @builtin(triangle_indices) corners: vec3u,
}

struct Output {
    @builtin(vertices) vertices: array<Fragment, MESHLET>,
    @builtin(primitives) triangles: array<Triangle, MESHLET>,
    @builtin(vertex_count) vertex_count: u32,
    @builtin(primitive_count) triangle_count: u32,
}

var<workgroup> output: Output;

@mesh(output) @workgroup_size(MESHLET)
fn draw_meshlet(
    @builtin(draw_index) draw: u32,
    @builtin(workgroup_id) group: vec3u,
    @builtin(local_invocation_index) lane: u32,
) {
    let chunk = chunks[drawn[draws.first_chunk + draw]];
    let meshlet = meshlets[chunk.first_meshlet + group.x];
    let object = object_at(chunk.first_instance + group.y);
    let box = project_box(frame.view_projection, pose_of(object.x), meshlet.least, meshlet.greatest);
    let counts = select(vec2u(meshlet.counts & 0xffffu, meshlet.counts >> 16u), vec2u(0u), box.is_outside);
    if lane == 0u {
        output.vertex_count = counts.x;
        output.triangle_count = counts.y;
    }
    if lane < counts.x {
        output.vertices[lane] = project(chunk.first_vertex + meshlet_words[meshlet.first_word + lane], object);
    }
    if lane < counts.y {
        output.triangles[lane].corners = unpack4xU8(meshlet_words[meshlet.first_word + counts.x + lane]).xyz;
    }
}

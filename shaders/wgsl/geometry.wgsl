// Vertex pulling: meshes and instances are storage buffers, so no pipeline has a vertex layout.
// Mirrors `VertexData` in pass/layout.rs.
//
// GPU_DRIVEN: a draw's instances are places in the list that culling wrote.

#import "instance.wgsl"

struct Vertex {
    position: vec3f,
    handedness: f32,
    normal: vec3f,
    red_green: u32,
    tangent: vec3f,
    blue_alpha: u32,
    uv: vec4f,
}

@group(0) @binding(0) var<storage> vertices: array<Vertex>;

// An object's place in `instances`, and with GPU_DRIVEN its material.
#ifdef GPU_DRIVEN
@group(0) @binding(7) var<storage> visible: array<vec2u>;

fn object_at(place: u32) -> vec2u { return visible[place]; }
#else
fn object_at(place: u32) -> vec2u { return vec2u(place, 0u); }
#endif

struct WorldVertex {
    position: vec3f,
    // Zero for a point or line that has none.
    normal: vec3f,
    tangent: vec4f,
    // Both sets of coordinates.
    uv: vec4f,
    color: vec4f,
}

fn normalize_or_zero(v: vec3f) -> vec3f {
    return v * inverseSqrt(max(dot(v, v), 1e-36));
}

fn pull_vertex(vertex_index: u32, instance_index: u32) -> WorldVertex {
    let vertex = vertices[vertex_index];
    let instance = pose_of(instance_index);
    let axes = instance.axes;
    // The inverse transpose times the determinant, which exists even when an axis is flattened.
    let cofactors = mat3x3f(cross(axes[1], axes[2]), cross(axes[2], axes[0]), cross(axes[0], axes[1]));
    let mirror = select(1.0, -1.0, dot(axes[0], cofactors[0]) < 0.0);
    return WorldVertex(
        axes * vertex.position + instance.origin,
        normalize_or_zero(cofactors * vertex.normal) * mirror,
        vec4f(normalize_or_zero(axes * vertex.tangent), vertex.handedness * mirror),
        vertex.uv,
        vec4f(unpack2x16unorm(vertex.red_green), unpack2x16unorm(vertex.blue_alpha)),
    );
}

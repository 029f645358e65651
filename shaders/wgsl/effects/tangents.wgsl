// A short line from each vertex along one axis of its tangent space. AXIS is 0 for the tangent,
// drawn in red, 1 for the bitangent in green, and 2 for the normal in blue.
#import "frame.wgsl"
#import "geometry.wgsl"

struct Lines {
    length: f32,
}

var<immediate> lines: Lines;

@vertex
fn line(@builtin(vertex_index) index: u32, @builtin(instance_index) instance: u32) -> @builtin(position) vec4f {
    let vertex = pull_vertex(index / 2u, instance);
    let bitangent = cross(vertex.normal, vertex.tangent.xyz) * vertex.tangent.w;
    let axis = mat3x3f(vertex.tangent.xyz, bitangent, vertex.normal)[AXIS];
    let end = frame.view_projection * vec4f(vertex.position + axis * lines.length * f32(index % 2u), 1.0);
    // A little nearer, since two of the axes lie in the surface.
    return end * vec4f(1.0, 1.0, 1.002, 1.0);
}

@fragment
fn color() -> @location(0) vec4f {
    return vec4f(0.8 * vec3f(vec3i(0, 1, 2) == vec3i(AXIS)), 1.0);
}

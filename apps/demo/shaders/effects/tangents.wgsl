// A short line from each vertex along one axis of its tangent space. AXIS is 0 for the tangent,
// drawn in red, 1 for the bitangent in green, and 2 for the normal in blue.
#import "frame.wgsl"
#import "geometry.wgsl"

// As a share of the picture's height, however far away the vertex is.
const LENGTH = 0.025;

@vertex
fn line(@builtin(vertex_index) index: u32, @builtin(instance_index) instance: u32) -> @builtin(position) vec4f {
    let vertex = pull_vertex(index / 2u, instance);
    let bitangent = cross(vertex.normal, vertex.tangent.xyz) * vertex.tangent.w;
    let axis = mat3x3f(vertex.tangent.xyz, bitangent, vertex.normal)[AXIS];
    let root = frame.view_projection * vec4f(vertex.position, 1.0);
    let reach = f32(index % 2u) * LENGTH * 2.0 * root.w / frame.projection[1][1];
    let end = root + frame.view_projection * vec4f(axis * reach, 0.0);
    // A little nearer, since two of the axes lie in the surface.
    return end * vec4f(1.0, 1.0, 1.01, 1.0);
}

@fragment
fn color() -> @location(0) vec4f {
    return vec4f(0.8 * vec3f(vec3i(0, 1, 2) == vec3i(AXIS)), 1.0);
}

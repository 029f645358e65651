// Draws the depth of the objects that may hide others.

#import "frame.wgsl"
#import "geometry.wgsl"

@vertex
fn project(@builtin(vertex_index) index: u32, @builtin(instance_index) place: u32) -> @builtin(position) vec4f {
    return frame.view_projection * vec4f(pull_vertex(index, object_at(place).x).position, 1.0);
}

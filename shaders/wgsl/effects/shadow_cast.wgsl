// Draws meshes' depth as a light sees it. Only MASK, for materials with holes, has a fragment stage.
#import "geometry.wgsl"
#import "material.wgsl"

struct Draw {
    to_clip: mat4x4f,
}

var<immediate> draw: Draw;

struct Fragment {
    @builtin(position) clip: vec4f,
#ifdef MASK
    @location(0) uv: vec4f,
    @location(1) color: vec4f,
#endif
}

@vertex
fn project(@builtin(vertex_index) index: u32, @builtin(instance_index) instance: u32) -> Fragment {
    let vertex = pull_vertex(index, instance);
    let clip = draw.to_clip * vec4f(vertex.position, 1.0);
#ifdef MASK
    return Fragment(clip, vertex.uv, vertex.color);
#else
    return Fragment(clip);
#endif
}

#ifdef MASK
@fragment
fn cut_holes(in: Fragment) {
    if base_color(in.uv, in.color).a < material.alpha_cutoff {
        discard;
    }
}
#endif

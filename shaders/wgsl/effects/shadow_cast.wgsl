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
    @location(2) @interpolate(flat) material: u32,
#endif
}

@vertex
fn project(@builtin(vertex_index) index: u32, @builtin(instance_index) place: u32) -> Fragment {
    let object = object_at(place);
    let vertex = pull_vertex(index, object.x);
    let clip = draw.to_clip * vec4f(vertex.position, 1.0);
#ifdef MASK
    return Fragment(clip, vertex.uv, vertex.color, object.y);
#else
    return Fragment(clip);
#endif
}

#ifdef MASK
@fragment
fn cut_holes(in: Fragment) {
#ifdef GPU_DRIVEN
    material = materials[in.material];
#endif
    if base_color(in.uv, in.color).a < material.alpha_cutoff {
        discard;
    }
}
#endif

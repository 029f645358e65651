// Draws the scene's meshes into the G-buffer, or, with BLEND, lit and over what is there.
//
// MASK: there are holes below the alpha cutoff. UNLIT: light has no effect. See also material.wgsl.
// MESHLETS: a mesh shader takes the vertex shader's place.

#ifdef MESHLETS
enable wgpu_mesh_shader, draw_index;
#endif
#ifdef RAY_SHADOWS
enable wgpu_ray_query;
#endif

#import "color.wgsl"
#import "frame.wgsl"
#import "geometry.wgsl"
#import "material.wgsl"
#import "surface.wgsl"

struct Fragment {
    @builtin(position) clip: vec4f,
    @location(0) normal: vec3f,
    @location(1) tangent: vec4f,
    @location(2) uv: vec4f,
    @location(3) color: vec4f,
#ifdef GPU_DRIVEN
    @location(4) @interpolate(flat) material: u32,
#endif
}

fn project(index: u32, object: vec2u) -> Fragment {
    let vertex = pull_vertex(index, object.x);
    let clip = frame.view_projection * vec4f(vertex.position, 1.0);
#ifdef GPU_DRIVEN
    return Fragment(clip, vertex.normal, vertex.tangent, vertex.uv, vertex.color, object.y);
#else
    return Fragment(clip, vertex.normal, vertex.tangent, vertex.uv, vertex.color);
#endif
}

#ifdef MESHLETS
#import "culling/meshlets.wgsl"
#else
@vertex
fn vs(@builtin(vertex_index) index: u32, @builtin(instance_index) place: u32) -> Fragment {
    return project(index, object_at(place));
}
#endif

fn surface_at(in: Fragment, albedo: vec3f, front: bool) -> Surface {
    let bumped = bumped_normal(in.uv, in.normal, in.tangent);
    let normal = normalize_or_zero(select(-bumped, bumped, front));
#ifdef UNLIT
    return Surface(albedo, normal, 1.0, 1.0, 0.0, albedo, false);
#else
    let it = finish(in.uv, albedo);
    let lit = any(normal != vec3f(0.0));
    let emissive = min(emission(in.uv), vec3f(BRIGHTEST)) + select(albedo, vec3f(0.0), lit);
    return Surface(it.albedo, normal, it.occlusion, it.roughness, it.metallic, emissive, lit);
#endif
}

// At a multisampled edge the pixel's centre may lie outside the triangle, even behind the eye.
fn distance_of(in: Fragment) -> f32 {
    return 1.0 / max(in.clip.w, 1e-30);
}

#ifdef BLEND
#import "shading.wgsl"

@fragment
fn fs(in: Fragment, @builtin(front_facing) front: bool) -> @location(0) vec4f {
    let color = base_color(in.uv, in.color);
    let ray = view_ray(in.clip.xy / frame.size);
    return vec4f(shade(surface_at(in, color.rgb, front), ray, distance_of(in)), color.a);
}
#else
struct GBuffer {
    @location(0) albedo: vec4f,
    @location(1) normal: vec4f,
    @location(2) material: vec4f,
    @location(3) emissive: vec4f,
    @location(4) distance: f32,
}

@fragment
fn fs(in: Fragment, @builtin(front_facing) front: bool) -> GBuffer {
#ifdef GPU_DRIVEN
    material = materials[in.material];
#endif
    let color = base_color(in.uv, in.color);
    let surface = surface_at(in, color.rgb, front);
#ifdef MASK
    // Last, because sampling needs the neighbours of a pixel to be running.
    if color.a < material.alpha_cutoff {
        discard;
    }
#endif
    return GBuffer(
        vec4f(surface.albedo, 1.0),
        vec4f(surface.normal, 0.0),
        vec4f(surface.occlusion, surface.roughness, surface.metallic, f32(surface.lit)),
        vec4f(surface.emissive, 1.0),
        distance_of(in),
    );
}
#endif

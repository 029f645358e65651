// Whether a light reaches a point, by tracing a ray to it. It stands in for shadow_sample.wgsl.

#import "frame.wgsl"

// Mirrors `Lookup` in effects/shadow/rays.rs.
struct Shadows {
    lamp: vec3f,
    // Nothing nearer to the lamp than this casts a shadow.
    lamp_near: f32,
    to_sun: vec3f,
    // The instances that rays can hit: none if shadows are off.
    mask: u32,
}

@group(0) @binding(8) var<uniform> shadows: Shadows;
@group(0) @binding(9) var casters: acceleration_structure;

// A ray starts this far off the surface, for each unit from the eye. Positions come from the depth
// at a pixel's centre, which a multisampled edge only comes near.
const RAY_LIFT = 2e-3;

fn lifted(world: vec3f, normal: vec3f) -> vec3f {
    return world + normal * (RAY_LIFT * distance(world, frame.eye));
}

fn is_open(origin: vec3f, direction: vec3f, reach: f32) -> f32 {
    var query: ray_query;
    let flags = RAY_FLAG_FORCE_OPAQUE | RAY_FLAG_TERMINATE_ON_FIRST_HIT;
    rayQueryInitialize(&query, casters, RayDesc(flags, shadows.mask, 0.0, reach, origin, direction));
    while rayQueryProceed(&query) {}
    return f32(rayQueryGetCommittedIntersection(&query).kind == RAY_QUERY_INTERSECTION_NONE);
}

fn sun_shadow(world: vec3f, normal: vec3f) -> f32 {
    return is_open(lifted(world, normal), shadows.to_sun, 1e30);
}

fn point_shadow(world: vec3f, normal: vec3f) -> f32 {
    let origin = lifted(world, normal);
    let reach = max(distance(origin, shadows.lamp) - shadows.lamp_near, 0.0);
    return is_open(origin, normalize(shadows.lamp - origin), reach);
}

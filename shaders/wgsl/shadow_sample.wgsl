// The share of a light that reaches a point. Depth is reversed: 1 is nearest to the light.
//
// A point is lifted along its normal by about the width of the filter, so that a surface does not
// shade itself however the light strikes it.

// Mirrors `Lookup` in effects/shadow/mod.rs.
struct Shadows {
    // World space to the clip space of each layer of the sun's map, finest first.
    cascades: array<mat4x4f, 2>,
    // The side of a texel of each layer, in world units.
    cascade_texels: vec2f,
    cascade_count: u32,
    // The side of a texel of the cube, one unit from the lamp. Zero if there is no cube.
    cube_texel: f32,
    lamp: vec3f,
    lamp_near: f32,
}

@group(0) @binding(8) var<uniform> shadows: Shadows;
@group(0) @binding(9) var sun_map: texture_depth_2d_array;
@group(0) @binding(9) var sun_sampler: sampler_comparison;
@group(0) @binding(10) var lamp_map: texture_depth_cube;
@group(0) @binding(10) var lamp_sampler: sampler_comparison;

// In texels.
const SHADOW_LIFT = 2.2;

// Four bilinear taps half a texel from the middle make a tent filter three texels wide.
fn shadow_tap(index: i32) -> vec2f {
    return vec2f(vec2i(index & 1, index >> 1)) - 0.5;
}

fn sun_shadow(world: vec3f, normal: vec3f) -> f32 {
    for (var layer = 0u; layer < shadows.cascade_count; layer++) {
        let lifted = world + normal * shadows.cascade_texels[layer] * SHADOW_LIFT;
        let clip = shadows.cascades[layer] * vec4f(lifted, 1.0);
        if all(abs(clip.xy) < vec2f(0.99)) {
            let texel = 1.0 / vec2f(textureDimensions(sun_map));
            var light = 0.0;
            for (var tap = 0; tap < 4; tap++) {
                let uv = clip.xy * vec2f(0.5, -0.5) + 0.5 + shadow_tap(tap) * texel;
                light += textureSampleCompareLevel(sun_map, sun_sampler, uv, layer, saturate(clip.z));
            }
            return light / 4.0;
        }
    }
    return 1.0;
}

fn point_shadow(world: vec3f, normal: vec3f) -> f32 {
    if shadows.cube_texel == 0.0 {
        return 1.0;
    }
    let texel = shadows.cube_texel * distance(world, shadows.lamp);
    let ray = world + normal * texel * SHADOW_LIFT - shadows.lamp;
    let size = abs(ray);
    let across = normalize(cross(ray, select(vec3f(0.0, 1.0, 0.0), vec3f(1.0, 0.0, 0.0), size.y > size.x)));
    let plane = mat2x3f(across, cross(normalize(ray), across)) * texel;
    var light = 0.0;
    for (var tap = 0; tap < 4; tap++) {
        let direction = ray + plane * shadow_tap(tap);
        // Each face measures depth along its own axis.
        let along = max(abs(direction.x), max(abs(direction.y), abs(direction.z)));
        light += textureSampleCompareLevel(lamp_map, lamp_sampler, direction, shadows.lamp_near / along);
    }
    return light / 4.0;
}

// Halves a depth image, keeping the farthest of each 2 by 2 texels. Far is 0.
//
// DEPTH: it reads the depth buffer, and with MULTISAMPLED all its samples.

#ifdef MULTISAMPLED
@group(0) @binding(0) var larger: texture_depth_multisampled_2d;

fn depth_at(texel: vec2u) -> f32 {
    var farthest = 1.0;
    for (var i = 0u; i < textureNumSamples(larger); i++) {
        farthest = min(farthest, textureLoad(larger, texel, i));
    }
    return farthest;
}
#else
#ifdef DEPTH
@group(0) @binding(0) var larger: texture_depth_2d;

fn depth_at(texel: vec2u) -> f32 { return textureLoad(larger, texel, 0); }
#else
@group(0) @binding(0) var larger: texture_2d<f32>;

fn depth_at(texel: vec2u) -> f32 { return textureLoad(larger, texel, 0).r; }
#endif
#endif

@group(0) @binding(1) var smaller: texture_storage_2d<r32float, write>;

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if any(id.xy >= textureDimensions(smaller)) {
        return;
    }
    var farthest = 1.0;
    for (var i = 0u; i < 4u; i++) {
        let texel = 2u * id.xy + vec2u(i & 1u, i >> 1u);
        farthest = min(farthest, depth_at(min(texel, textureDimensions(larger) - 1u)));
    }
    textureStore(smaller, id.xy, vec4f(farthest));
}

override STEP: u32 = 1;
// It sizes the workgroup.
override WIDTH: u32 = 16;

@group(0) @binding(0) var<storage, read_write> counts: array<u32>;
@group(0) @binding(1) var heat: texture_storage_2d<rgba8unorm, write>;
@group(1) @binding(0) var shadow: texture_depth_2d;
@group(1) @binding(1) var closer: sampler_comparison;

@compute @workgroup_size(WIDTH, 2) fn main(@builtin(global_invocation_id) id: vec3u) {
    counts[id.x] += STEP;
    textureStore(heat, id.xy, vec4f(textureSampleCompareLevel(shadow, closer, vec2f(id.xy), 0.5)));
}

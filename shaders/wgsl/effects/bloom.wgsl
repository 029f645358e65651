// The three steps of bloom. Each reads one image and fills a level of the mip chain.
#import "effects/whole_target.wgsl"

struct Step {
    // The size of a texel of the target, as a share of the whole.
    texel: vec2f,
    // For `gather`, how much of the result comes from the coarser level.
    share: f32,
}

var<immediate> this_step: Step;
@group(0) @binding(0) var source: texture_2d<f32>;
@group(0) @binding(0) var bilinear: sampler;

// Radiance below this gives no glow.
const THRESHOLD = 1.0;
// Keeps one glint from flooding the picture.
const CEILING = 24.0;
const STRENGTH = 0.7;

fn tap(uv: vec2f, offset: vec2f) -> vec3f {
    return textureSampleLevel(source, bilinear, uv + offset * this_step.texel, 0.0).rgb;
}

// Thresholds each pixel before averaging, so that a small light glows the same wherever it falls.
@fragment
fn bright(corner: Fullscreen) -> @location(0) vec4f {
    var sum = vec3f(0.0);
    for (var i = 0; i < 4; i++) {
        let offset = vec2f(vec2i(i & 1, i >> 1)) * 0.5 - 0.25;
        let color = clamp(tap(corner.uv, offset), vec3f(0.0), vec3f(65000.0));
        let peak = max(max(color.r, color.g), max(color.b, THRESHOLD));
        sum += color * (min(peak, CEILING) - THRESHOLD) / peak;
    }
    return vec4f(sum * STRENGTH / 4.0, 1.0);
}

// A binomial blur along one axis. When the source is a level finer, each tap also halves it.
@fragment
fn blur(corner: Fullscreen) -> @location(0) vec4f {
#ifdef VERTICAL
    let axis = vec2f(0.0, 1.0);
#else
    let axis = vec2f(1.0, 0.0);
#endif
    let sum = 20.0 * tap(corner.uv, vec2f(0.0))
        + 15.0 * (tap(corner.uv, axis) + tap(corner.uv, -axis))
        + 6.0 * (tap(corner.uv, 2.0 * axis) + tap(corner.uv, -2.0 * axis))
        + tap(corner.uv, 3.0 * axis) + tap(corner.uv, -3.0 * axis);
    return vec4f(sum / 64.0, 1.0);
}

// Blended over the finer level, so the total light stays the same.
@fragment
fn gather(corner: Fullscreen) -> @location(0) vec4f {
    return vec4f(tap(corner.uv, vec2f(0.0)), this_step.share);
}

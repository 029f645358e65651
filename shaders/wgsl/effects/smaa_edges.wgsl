// SMAA, first pass: marks the luma edges on the left (red) and top (green) of each pixel.
#import "color.wgsl"
#import "effects/whole_target.wgsl"

const THRESHOLD = 0.08;
// An edge this many times weaker than one beside it is not what the eye follows.
const DOMINANCE = 2.0;

@group(0) @binding(0) var picture: texture_2d<f32>;

// The picture is sRGB-encoded, so steps in luma are about as large as the eye finds them.
fn luma(pixel: vec2i) -> f32 {
    let inside = clamp(pixel, vec2i(0), vec2i(textureDimensions(picture)) - 1);
    return luminance(textureLoad(picture, inside, 0).rgb);
}

// The lumas `offset` pixels along each axis.
fn lumas(pixel: vec2i, offset: i32) -> vec2f {
    return vec2f(luma(pixel + vec2i(offset, 0)), luma(pixel + vec2i(0, offset)));
}

@fragment
fn find_edges(@builtin(position) position: vec4f) -> @location(0) vec2f {
    let pixel = vec2i(position.xy);
    let here = luma(pixel);
    let before = lumas(pixel, -1);
    let contrast = abs(before - here);
    if all(contrast < vec2f(THRESHOLD)) {
        return vec2f(0.0);
    }
    let nearby = max(contrast, max(abs(lumas(pixel, 1) - here), abs(lumas(pixel, -2) - before)));
    return step(vec2f(max(THRESHOLD, max(nearby.x, nearby.y) / DOMINANCE)), contrast);
}

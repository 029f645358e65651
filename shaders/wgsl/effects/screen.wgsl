// A glowing rectangle that shows a texture. With VIDEO, the texture is read through a YCbCr
// conversion, which gives gamma-encoded RGB.
#import "color.wgsl"
#import "frame.wgsl"

struct Screen {
    transform: mat4x4f,
    brightness: f32,
}

var<immediate> screen: Screen;
@group(0) @binding(0) var feed: texture_2d<f32>;
@group(0) @binding(0) var feed_sampler: sampler;

struct Corner {
    @builtin(position) position: vec4f,
    @location(0) uv: vec2f,
}

@vertex
fn place(@builtin(vertex_index) index: u32) -> Corner {
    let uv = vec2f(f32(index >> 1u), f32(index & 1u));
    return Corner(frame.view_projection * screen.transform * vec4f(uv.x - 0.5, 0.5 - uv.y, 0.0, 1.0), uv);
}

// A feed changes every frame and has no mips, so a grid of taps over the pixel stands in for them.
@fragment
fn show(corner: Corner) -> @location(0) vec4f {
    let footprint = mat2x2f(dpdx(corner.uv), dpdy(corner.uv));
    var light = vec3f(0.0);
    for (var tap = 0; tap < 9; tap++) {
        let uv = corner.uv + footprint * vec2f(vec2i(tap % 3, tap / 3) - 1) / 3.0;
        let color = textureSampleLevel(feed, feed_sampler, uv, 0.0).rgb;
#ifdef VIDEO
        light += decode_srgb(saturate(color));
#else
        light += color;
#endif
    }
    return vec4f(light / 9.0 * screen.brightness, 1.0);
}

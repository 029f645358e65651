// egui's triangles. Its colours are sRGB-encoded with premultiplied alpha, and it expects them to
// be blended as they are. SRGB_TARGET is for a target that encodes what is written to it.
#import "color.wgsl"

struct Screen {
    size_in_points: vec2f,
}

var<immediate> screen: Screen;
@group(0) @binding(0) var picture: texture_2d<f32>;
@group(0) @binding(0) var picture_sampler: sampler;

struct Corner {
    @builtin(position) position: vec4f,
    @location(0) uv: vec2f,
    @location(1) color: vec4f,
}

@vertex
fn place(@location(0) point: vec2f, @location(1) uv: vec2f, @location(2) color: vec4f) -> Corner {
    let clip = (point / screen.size_in_points - 0.5) * vec2f(2.0, -2.0);
    return Corner(vec4f(clip, 0.0, 1.0), uv, color);
}

@fragment
fn paint(corner: Corner) -> @location(0) vec4f {
    let color = corner.color * textureSample(picture, picture_sampler, corner.uv);
#ifdef SRGB_TARGET
    return vec4f(decode_srgb(color.rgb), color.a);
#else
    return color;
#endif
}

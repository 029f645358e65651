// SMAA, third pass: mixes each pixel with its two neighbours on the axis that has more to give.
#import "color.wgsl"
#import "effects/whole_target.wgsl"

@group(0) @binding(0) var picture: texture_2d<f32>;
@group(0) @binding(1) var weights: texture_2d<f32>;

fn load_or_zero(texture: texture_2d<f32>, pixel: vec2i) -> vec4f {
    if all(vec2u(pixel) < textureDimensions(texture)) {
        return textureLoad(texture, pixel, 0);
    }
    return vec4f(0.0);
}

@fragment
fn blend(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let pixel = vec2i(position.xy);
    let own = textureLoad(weights, pixel, 0);
    let sideways = vec2f(own.r, load_or_zero(weights, pixel + vec2i(1, 0)).g);
    let upright = vec2f(own.b, load_or_zero(weights, pixel + vec2i(0, 1)).a);

    let is_sideways = max(sideways.x, sideways.y) > max(upright.x, upright.y);
    let axis = select(vec2i(0, 1), vec2i(1, 0), is_sideways);
    let taken = select(upright, sideways, is_sideways);
    let here = textureLoad(picture, pixel, 0);
    if all(taken == vec2f(0.0)) {
        return here;
    }
    // Areas share out light, so the mixing is done on linear values.
    let light = decode_srgb(here.rgb) * (1.0 - taken.x - taken.y)
        + decode_srgb(load_or_zero(picture, pixel - axis).rgb) * taken.x
        + decode_srgb(load_or_zero(picture, pixel + axis).rgb) * taken.y;
    return vec4f(encode_srgb(saturate(light)), here.a);
}

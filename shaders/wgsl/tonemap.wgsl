// Radiance to sRGB-encoded values. With GLOW, bloom's image is added first.

#import "color.wgsl"
#import "fullscreen.wgsl"

struct Tonemap {
    exposure: f32,
}

var<immediate> tonemap: Tonemap;

@group(0) @binding(0) var hdr: texture_2d<f32>;
@group(0) @binding(1) var glow: texture_2d<f32>;
@group(0) @binding(1) var glow_sampler: sampler;

// Colours up to here are shown exactly.
const KNEE = 0.8;
const WHITENING = 0.15;

// Rolls off towards 1 with the hue kept, and whitens what is brighter than white. This is the
// shoulder of Khronos's PBR Neutral curve without its toe, which would darken unlit materials.
fn compress(color: vec3f) -> vec3f {
    let brightness = peak(color);
    if brightness <= KNEE {
        return color;
    }
    let room = 1.0 - KNEE;
    let shown = 1.0 - room * room / (brightness - KNEE + room);
    let saturation = 1.0 / (1.0 + WHITENING * max(brightness - 1.0, 0.0));
    return shown * mix(vec3f(1.0), color / brightness, saturation);
}

@vertex
fn vs(@builtin(vertex_index) index: u32) -> Fullscreen {
    return fullscreen(index);
}

@fragment
fn fs(in: Fullscreen) -> @location(0) vec4f {
    var radiance = textureLoad(hdr, vec2i(in.position.xy), 0).rgb;
#ifdef GLOW
    radiance += textureSampleLevel(glow, glow_sampler, in.uv, 0.0).rgb;
#endif
    return vec4f(encode_srgb(compress(min(radiance, vec3f(BRIGHTEST)) * tonemap.exposure)), 1.0);
}

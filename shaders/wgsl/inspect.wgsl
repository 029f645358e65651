// Stretches any image over the target. DEPTH and MULTISAMPLED say what kind it is.

#import "color.wgsl"
#import "fullscreen.wgsl"

#if defined(DEPTH) && defined(MULTISAMPLED)
alias Source = texture_depth_multisampled_2d;
#elif defined(DEPTH)
alias Source = texture_depth_2d;
#elif defined(MULTISAMPLED)
alias Source = texture_multisampled_2d<f32>;
#else
alias Source = texture_2d<f32>;
#endif

// Mirrors `Reading` in render/inspect.rs.
const ENCODE = 1u;
const DECODE = 2u;
const DIRECTION = 3u;
const GREY = 4u;

struct Inspect {
    reading: u32,
    scale: f32,
}

var<immediate> inspect: Inspect;

@group(0) @binding(0) var source: Source;

@vertex
fn vs(@builtin(vertex_index) index: u32) -> Fullscreen {
    return fullscreen(index);
}

@fragment
fn fs(in: Fullscreen) -> @location(0) vec4f {
    let texel = vec2i(in.uv * vec2f(textureDimensions(source)));
#ifdef DEPTH
    var color = vec3f(textureLoad(source, texel, 0));
#else
    var color = textureLoad(source, texel, 0).rgb;
#endif
    switch inspect.reading {
        case ENCODE: { color = encode_srgb(color); }
        case DECODE: { color = decode_srgb(color); }
        case DIRECTION: { color = 0.5 + 0.5 * color; }
        case GREY: { color = color.rrr * inspect.scale; }
        default: {}
    }
    return vec4f(color, 1.0);
}

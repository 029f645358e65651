#import "lib/light.wgsl"
#import "lib/surface.wgsl"

override GAIN: f32 = 1.0;
override FLIP: bool = false;

struct Push { offset: vec4f }
var<immediate> push: Push;

struct Varyings { @builtin(position) position: vec4f, @location(0) tint: vec4f }

@vertex fn vs(@location(0) position: vec3f, @location(1) tint: vec4f) -> Varyings {
    return Varyings(vec4f(position, 1) + push.offset, tint);
}

@fragment fn fs(in: Varyings) -> @location(0) vec4f {
#if defined(LIT) && LIGHTS > 0
    let light = diffuse(select(in.tint.xyz, -in.tint.xyz, FLIP));
    return textureSample(albedo, linear, in.tint.xy) * light * GAIN;
#else
    return in.tint;
#endif
}

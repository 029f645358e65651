#import "light.wgsl"

@group(0) @binding(16) var albedo: texture_2d<f32>;
@group(0) @binding(16) var linear: sampler;

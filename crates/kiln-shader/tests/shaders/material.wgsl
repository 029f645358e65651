// Uses one of everything that reflection reports.

struct Camera { view: mat4x4f, eye: vec3f }
struct Push { tint: vec4f, layer: u32 }
struct Lights { count: u32, colors: array<vec4f> }

override EXPOSURE: f32 = 1.5;
@id(7) override FOG = true;
override BIAS: i32;

var<immediate> push: Push;
@group(0) @binding(0) var<uniform> camera: Camera;
@group(0) @binding(1) var<storage> lights: Lights;
@group(0) @binding(2) var<uniform> unused: Camera;
@group(0) @binding(16) var albedo_sampler: sampler;
@group(0) @binding(16) var albedo: texture_2d<f32>;
@group(1) @binding(0) var shadow: texture_depth_cube;
@group(1) @binding(1) var shadow_sampler: sampler_comparison;

struct Varyings {
    @builtin(position) clip: vec4f,
    @location(0) uv: vec2f,
}

struct Targets {
    @location(0) color: vec4f,
    @location(2) id: u32,
}

@vertex
fn vs(@location(0) position: vec3f, @location(3) cell: vec2i) -> Varyings {
    return Varyings(camera.view * vec4f(position, 1.0), vec2f(cell + BIAS));
}

fn lit(map: texture_depth_cube, compare: sampler_comparison) -> f32 {
    return textureSampleCompareLevel(map, compare, camera.eye, 0.5);
}

@fragment
fn fs(in: Varyings) -> Targets {
    var color = textureSample(albedo, albedo_sampler, in.uv) * push.tint * lights.colors[0];
    if FOG {
        color *= EXPOSURE * lit(shadow, shadow_sampler);
    }
    return Targets(color, push.layer);
}

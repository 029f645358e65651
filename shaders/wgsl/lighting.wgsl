// Lights the G-buffer. With MULTISAMPLED, a pixel whose samples differ has each of them lit.

#ifdef RAY_SHADOWS
enable wgpu_ray_query;
#endif

#import "fullscreen.wgsl"
#import "shading.wgsl"

#ifdef MULTISAMPLED
alias Channel = texture_multisampled_2d<f32>;
#else
alias Channel = texture_2d<f32>;
#endif

@group(0) @binding(0) var albedo_channel: Channel;
@group(0) @binding(1) var normal_channel: Channel;
@group(0) @binding(2) var material_channel: Channel;
@group(0) @binding(3) var emissive_channel: Channel;
@group(0) @binding(4) var distance_channel: Channel;

@vertex
fn vs(@builtin(vertex_index) index: u32) -> Fullscreen {
    return fullscreen(index);
}

// `index` is a sample, or else the only mip level.
fn radiance_at(pixel: vec2i, index: i32, ray: vec3f) -> vec3f {
    let distance = textureLoad(distance_channel, pixel, index).r;
    let albedo = textureLoad(albedo_channel, pixel, index).rgb;
    let normal = normalize(textureLoad(normal_channel, pixel, index).xyz);
    let material = textureLoad(material_channel, pixel, index);
    let emissive = textureLoad(emissive_channel, pixel, index).rgb;
    let surface = Surface(albedo, normal, material.r, material.g, material.b, emissive, material.a > 0.5);
    return shade(surface, ray, distance);
}

#ifdef MULTISAMPLED
fn samples_to_light(pixel: vec2i) -> i32 {
    let count = i32(textureNumSamples(distance_channel));
    let distance = textureLoad(distance_channel, pixel, 0).r;
    let albedo = textureLoad(albedo_channel, pixel, 0);
    var differs = false;
    for (var i = 1; i < count; i++) {
        differs |= textureLoad(distance_channel, pixel, i).r != distance;
        differs |= any(textureLoad(albedo_channel, pixel, i) != albedo);
    }
    return select(1, count, differs);
}
#endif

@fragment
fn fs(in: Fullscreen) -> @location(0) vec4f {
    let pixel = vec2i(in.position.xy);
    let ray = view_ray(in.uv);
#ifdef MULTISAMPLED
    let count = samples_to_light(pixel);
    var sum = vec4f(0.0);
    for (var i = 0; i < count; i++) {
        if textureLoad(distance_channel, pixel, i).r == 0.0 {
            continue; // The background: the depth test keeps this pass off it.
        }
        // A sample far brighter than white counts for less, or it would swamp the others.
        let radiance = radiance_at(pixel, i, ray);
        sum += vec4f(radiance, 1.0) / max(peak(radiance), 1.0);
    }
    return sum / max(sum.a, 1e-9);
#else
    return vec4f(radiance_at(pixel, 0, ray), 1.0);
#endif
}

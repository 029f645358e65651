// How light leaves a surface: the BRDF of the glTF specification's Appendix B, under punctual
// lights and an ambient environment.

#import "color.wgsl"
#import "frame.wgsl"
#ifdef RAY_SHADOWS
#import "shadow_trace.wgsl"
#else
#import "shadow_sample.wgsl"
#endif
#import "surface.wgsl"

const PI = 3.14159265;
// A smoother surface would reflect a punctual light in less than a pixel.
const SMOOTHEST = 0.07;

// Mirrors `LightData` in pass/layout.rs.
struct Light {
    position: vec3f,
    is_directional: u32,
    direction: vec3f,
    casts_shadow: u32,
    color: vec3f,
    inverse_range: f32,
    // The cosine of the angle from the axis, times x, plus y, goes from 0 to 1 across the soft edge.
    cone: vec2f,
}

@group(1) @binding(2) var<storage> lights: array<Light>;

struct Arrival {
    to_light: vec3f,
    illuminance: vec3f,
}

fn arrival(light: Light, position: vec3f) -> Arrival {
    if light.is_directional != 0u {
        return Arrival(-light.direction, light.color);
    }
    let offset = light.position - position;
    let squared = max(dot(offset, offset), 1e-12);
    let to_light = offset * inverseSqrt(squared);
    let reach = squared * light.inverse_range * light.inverse_range;
    let cone = saturate(dot(light.direction, -to_light) * light.cone.x + light.cone.y);
    return Arrival(to_light, light.color * (cone * cone * saturate(1.0 - reach * reach) / squared));
}

// The radiance towards the eye for each lux that arrives.
fn reflectance(surface: Surface, to_eye: vec3f, to_light: vec3f) -> vec3f {
    let halfway = normalize(to_eye + to_light + 1e-6);
    let n_l = saturate(dot(surface.normal, to_light));
    let n_v = max(dot(surface.normal, to_eye), 1e-3);
    let n_h = saturate(dot(surface.normal, halfway));

    let alpha2 = pow(max(surface.roughness, SMOOTHEST), 4.0);
    let spread = n_h * n_h * (alpha2 - 1.0) + 1.0;
    let distribution = alpha2 / (PI * spread * spread);
    let visibility = 1.0 / ((n_l + sqrt(mix(n_l * n_l, 1.0, alpha2))) * (n_v + sqrt(mix(n_v * n_v, 1.0, alpha2))));

    let grazing = pow(saturate(1.0 - dot(to_eye, halfway)), 5.0);
    let fresnel = mix(mix(DIELECTRIC_REFLECTANCE, surface.albedo, surface.metallic), vec3f(1.0), grazing);
    let diffuse = (1.0 - DIELECTRIC_REFLECTANCE) * (1.0 - grazing) * (1.0 - surface.metallic) * surface.albedo / PI;
    return (diffuse + fresnel * distribution * visibility) * n_l;
}

// The environment's radiance at a height from -1 to 1, from sharp to averaged over a hemisphere.
fn environment(height: f32, blur: f32) -> vec3f {
    let sharp = mix(mix(frame.horizon, frame.sky, smoothstep(0.0, 0.6, height)), frame.ground, smoothstep(0.0, 0.15, -height));
    let blurred = mix(mix(frame.ground, frame.sky, 0.5 + 0.5 * height), frame.horizon, 0.2);
    return mix(sharp, blurred, blur);
}

fn ambient(surface: Surface, to_eye: vec3f) -> vec3f {
    // Karis's fit to the split-sum table, from "Physically Based Shading on Mobile".
    let fit = surface.roughness * vec4f(-1.0, -0.0275, -0.572, 0.022) + vec4f(1.0, 0.0425, 1.04, -0.04);
    let edge = min(fit.x * fit.x, exp2(-9.28 * saturate(dot(surface.normal, to_eye)))) * fit.x + fit.y;
    let scale_bias = vec2f(-1.04, 1.04) * edge + fit.zw;

    let head_on = mix(DIELECTRIC_REFLECTANCE, surface.albedo, surface.metallic);
    let specular = saturate(head_on * scale_bias.x + scale_bias.y);
    let diffuse = surface.albedo * (1.0 - surface.metallic) * (1.0 - specular);
    let mirrored = environment(reflect(-to_eye, surface.normal).y, surface.roughness);
    return (diffuse * environment(surface.normal.y, 1.0) + specular * mirrored) * surface.occlusion;
}

fn unshadowed(light: Light, position: vec3f, normal: vec3f) -> f32 {
    if light.casts_shadow == 0u {
        return 1.0;
    }
    if light.is_directional != 0u {
        return sun_shadow(position, normal);
    }
    return point_shadow(position, normal);
}

// The radiance of a surface that lies `distance` along a `view_ray`.
fn shade(surface: Surface, ray: vec3f, distance: f32) -> vec3f {
    if !surface.lit {
        return surface.emissive;
    }
    let position = frame.eye + ray * distance;
    let to_eye = -normalize(ray);
    var radiance = surface.emissive + ambient(surface, to_eye);
    for (var i = 0u; i < frame.light_count; i++) {
        let light = lights[i];
        let incoming = arrival(light, position);
        if peak(incoming.illuminance) * dot(surface.normal, incoming.to_light) > 0.0 {
            let reflected = incoming.illuminance * reflectance(surface, to_eye, incoming.to_light);
            radiance += reflected * unshadowed(light, position, surface.normal);
        }
    }
    return min(radiance, vec3f(BRIGHTEST));
}

// glTF's metallic-roughness material. Mirrors `MaterialData` in pass/layout.rs.
//
// BASE_COLOR_MAP, METALLIC_ROUGHNESS_MAP, NORMAL_MAP, OCCLUSION_MAP, EMISSIVE_MAP: the maps it has.
// BINDLESS: they are in the texture table, and not bound for each draw.
// GPU_DRIVEN: a draw covers many materials, and each fragment loads its own.

#import "surface.wgsl"

struct Map {
    // Picks one set of coordinates out of the two, and transforms it.
    transform: mat2x4f,
    offset: vec2f,
    texture_index: u32,
    sampler_index: u32,
}

struct Material {
    base_color: vec4f,
    emissive: vec3f,
    alpha_cutoff: f32,
    metallic: f32,
    roughness: f32,
    normal_scale: f32,
    occlusion_strength: f32,
    specular: vec3f,
    // Whether it is a specular-glossiness material, to be converted at each pixel.
    has_specular: u32,
    maps: array<Map, 5>,
}

#ifdef GPU_DRIVEN
@group(3) @binding(1) var<storage> materials: array<Material>;
var<private> material: Material;
#else
// Not in a storage buffer, which lavapipe 22 reads as zeros in helper invocations: coordinates
// would jump at each triangle's edge, and the smallest mip would show there.
@group(0) @binding(6) var<uniform> material: Material;
#endif

fn map_uv(map: Map, uv: vec4f) -> vec2f {
    return uv * map.transform + map.offset;
}

#ifdef BINDLESS
@group(2) @binding(0) var textures: binding_array<texture_2d<f32>>;
@group(2) @binding(1) var samplers: binding_array<sampler>;

fn sample_map(map: Map, uv: vec4f) -> vec4f {
    return textureSample(textures[map.texture_index], samplers[map.sampler_index], map_uv(map, uv));
}

fn sample_base_color(map: Map, uv: vec4f) -> vec4f { return sample_map(map, uv); }
fn sample_metallic_roughness(map: Map, uv: vec4f) -> vec4f { return sample_map(map, uv); }
fn sample_normal(map: Map, uv: vec4f) -> vec4f { return sample_map(map, uv); }
fn sample_occlusion(map: Map, uv: vec4f) -> vec4f { return sample_map(map, uv); }
fn sample_emissive(map: Map, uv: vec4f) -> vec4f { return sample_map(map, uv); }
#else
@group(0) @binding(1) var base_color_map: texture_2d<f32>;
@group(0) @binding(1) var base_color_sampler: sampler;
@group(0) @binding(2) var metallic_roughness_map: texture_2d<f32>;
@group(0) @binding(2) var metallic_roughness_sampler: sampler;
@group(0) @binding(3) var normal_map: texture_2d<f32>;
@group(0) @binding(3) var normal_sampler: sampler;
@group(0) @binding(4) var occlusion_map: texture_2d<f32>;
@group(0) @binding(4) var occlusion_sampler: sampler;
@group(0) @binding(5) var emissive_map: texture_2d<f32>;
@group(0) @binding(5) var emissive_sampler: sampler;

fn sample_base_color(map: Map, uv: vec4f) -> vec4f {
    return textureSample(base_color_map, base_color_sampler, map_uv(map, uv));
}
fn sample_metallic_roughness(map: Map, uv: vec4f) -> vec4f {
    return textureSample(metallic_roughness_map, metallic_roughness_sampler, map_uv(map, uv));
}
fn sample_normal(map: Map, uv: vec4f) -> vec4f {
    return textureSample(normal_map, normal_sampler, map_uv(map, uv));
}
fn sample_occlusion(map: Map, uv: vec4f) -> vec4f {
    return textureSample(occlusion_map, occlusion_sampler, map_uv(map, uv));
}
fn sample_emissive(map: Map, uv: vec4f) -> vec4f {
    return textureSample(emissive_map, emissive_sampler, map_uv(map, uv));
}
#endif

fn base_color(uv: vec4f, vertex_color: vec4f) -> vec4f {
    var color = material.base_color * saturate(vertex_color);
#ifdef BASE_COLOR_MAP
    color *= sample_base_color(material.maps[0], uv);
#endif
    return color;
}

struct Finish {
    albedo: vec3f,
    occlusion: f32,
    roughness: f32,
    metallic: f32,
}

fn finish(uv: vec4f, color: vec3f) -> Finish {
    var occlusion = 1.0;
#ifdef OCCLUSION_MAP
    occlusion = saturate(mix(1.0, sample_occlusion(material.maps[3], uv).r, material.occlusion_strength));
#endif
    var texel = vec4f(1.0);
#ifdef METALLIC_ROUGHNESS_MAP
    texel = sample_metallic_roughness(material.maps[1], uv);
#endif
    if material.has_specular != 0u {
        let converted = to_metallic(color, material.specular * texel.rgb);
        return Finish(converted.rgb, occlusion, saturate(1.0 - (1.0 - material.roughness) * texel.a), converted.a);
    }
    return Finish(color, occlusion, saturate(material.roughness * texel.g), saturate(material.metallic * texel.b));
}

// The albedo and metalness m that reflect as these colours do. With r for a dielectric's reflectance,
// scattered = albedo (1 - r) (1 - m) and specular = r (1 - m) + albedo m, a quadratic in m.
fn to_metallic(diffuse: vec3f, specular: vec3f) -> vec4f {
    let r = DIELECTRIC_REFLECTANCE.x;
    let scattered = diffuse * (1.0 - max(specular.r, max(specular.g, specular.b))) / (1.0 - r);
    let mean_specular = dot(specular, vec3f(1.0 / 3.0));
    let b = dot(scattered, vec3f(1.0 / 3.0)) + mean_specular - 2.0 * r;
    let root = (sqrt(max(b * b + 4.0 * r * (mean_specular - r), 0.0)) - b) / (2.0 * r);
    let metallic = select(0.0, saturate(root), mean_specular > r);
    return vec4f(saturate(scattered + max(specular - r * (1.0 - metallic), vec3f(0.0))), metallic);
}

// Not of unit length.
fn bumped_normal(uv: vec4f, normal: vec3f, tangent: vec4f) -> vec3f {
#ifdef NORMAL_MAP
    let bump = 2.0 * sample_normal(material.maps[2], uv).xyz - 1.0;
    let bitangent = cross(normal, tangent.xyz) * tangent.w;
    return (bump.x * tangent.xyz + bump.y * bitangent) * material.normal_scale + bump.z * normal;
#else
    return normal;
#endif
}

fn emission(uv: vec4f) -> vec3f {
    var radiance = material.emissive;
#ifdef EMISSIVE_MAP
    radiance *= sample_emissive(material.maps[4], uv).rgb;
#endif
    return radiance;
}

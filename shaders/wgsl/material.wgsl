// glTF's metallic-roughness material. Mirrors `MaterialData` in pass/layout.rs.
//
// BASE_COLOR_MAP, METALLIC_ROUGHNESS_MAP, NORMAL_MAP, OCCLUSION_MAP, EMISSIVE_MAP: the maps it has.
// BINDLESS: they are in the texture table, and not bound for each draw.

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
    maps: array<Map, 5>,
}

// Not in a storage buffer, which lavapipe 22 reads as zeros in helper invocations: coordinates
// would jump at each triangle's edge, and the smallest mip would show there.
@group(0) @binding(6) var<uniform> material: Material;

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

// Occlusion, roughness and metalness.
fn finish(uv: vec4f) -> vec3f {
    var channels = vec3f(1.0, material.roughness, material.metallic);
#ifdef METALLIC_ROUGHNESS_MAP
    channels *= vec3f(1.0, sample_metallic_roughness(material.maps[1], uv).gb);
#endif
#ifdef OCCLUSION_MAP
    let occlusion = sample_occlusion(material.maps[3], uv).r;
    channels.r = mix(1.0, occlusion, material.occlusion_strength);
#endif
    return saturate(channels);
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

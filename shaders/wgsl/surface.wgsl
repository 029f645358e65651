// What a material comes to at one point: the contents of the G-buffer.

const DIELECTRIC_REFLECTANCE = vec3f(0.04);

struct Surface {
    albedo: vec3f,
    normal: vec3f,
    occlusion: f32,
    roughness: f32,
    metallic: f32,
    emissive: vec3f,
    // An unlit surface shows `emissive` alone.
    lit: bool,
}

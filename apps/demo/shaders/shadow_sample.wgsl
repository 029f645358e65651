// The share of a light that reaches a point.

fn sun_shadow(world: vec3f, normal: vec3f) -> f32 {
    return 1.0;
}

fn point_shadow(world: vec3f, normal: vec3f) -> f32 {
    return 1.0;
}

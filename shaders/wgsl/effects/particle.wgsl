// What the simulation and the billboards both know. Each emitter owns PER_EMITTER particles, and
// each particle is born again every LIFETIME steps.

struct Emitter {
    position: vec3f,
    radius: f32,
    velocity: vec3f,
    color: vec3f,
}

struct Particle {
    position: vec3f,
    // The share of its life that has gone.
    age: f32,
    velocity: vec3f,
    // The step that it has been simulated up to.
    step: u32,
}

@group(0) @binding(0) var<storage> emitters: array<Emitter>;

// One particle in sixteen is a spark: small, bright and thrown wide. The rest are the flame.
fn is_spark(index: u32) -> bool {
    return index % 16u == 0u;
}

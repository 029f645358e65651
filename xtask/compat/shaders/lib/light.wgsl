// Imported twice, and included once.
#ifndef LIGHTS
#define LIGHTS 1 // a default
#endif

struct Lights { directions: array<vec4f, LIGHTS> }
@group(0) @binding(0) var<uniform> lights: Lights;

/* Lambert's law, /* with a nested comment */ for each light. */
fn diffuse(normal: vec3f) -> f32 {
    var sum = 0.0;
    for (var i = 0; i < LIGHTS; i++) { sum += max(dot(normal, lights.directions[i].xyz), 0.0); }
    return sum;
}

// Random numbers from integer arithmetic alone, so that every driver gets the same ones.

fn scramble(seed: u32) -> u32 {
    let once = (seed ^ (seed >> 16u)) * 0x85ebca6bu;
    let twice = (once ^ (once >> 13u)) * 0xc2b2ae35u;
    return twice ^ (twice >> 16u);
}

// Three numbers from 0 to 1 for each point of a lattice.
fn random3(cell: vec3i) -> vec3f {
    let bits = scramble(dot(bitcast<vec3u>(cell), vec3u(1u, 0x9e3779b1u, 0x7feb352du)));
    return vec3f((vec3u(bits) >> vec3u(0u, 11u, 22u)) & vec3u(1023u)) / 1023.0;
}

// Three smooth fields, each from 0 to 1, that change over a distance of about 1.
fn noise3(point: vec3f) -> vec3f {
    let cell = vec3i(floor(point));
    let t = smoothstep(vec3f(0.0), vec3f(1.0), fract(point));
    return mix(
        mix(noise_row(cell, t.x), noise_row(cell + vec3i(0, 1, 0), t.x), t.y),
        mix(noise_row(cell + vec3i(0, 0, 1), t.x), noise_row(cell + vec3i(0, 1, 1), t.x), t.y),
        t.z,
    );
}

fn noise_row(cell: vec3i, t: f32) -> vec3f {
    return mix(random3(cell), random3(cell + vec3i(1, 0, 0)), t);
}

// Layers of ever finer noise, about 0.5. Each is turned, which hides the lattice.
fn fractal3(point: vec3f, layers: i32) -> vec3f {
    let turn = mat3x3f(2.0, 2.0, -1.0, -1.0, 2.0, 2.0, 2.0, -1.0, 2.0) * 0.71;
    var at = point;
    var weight = 0.5;
    var sum = vec3f(0.5);
    for (var layer = 0; layer < layers; layer++) {
        sum += (noise3(at) - 0.5) * weight;
        at = turn * at + 17.0;
        weight *= 0.6;
    }
    return sum;
}

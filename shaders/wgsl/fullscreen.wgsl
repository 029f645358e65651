// One triangle that covers the target. Draw vertices 0..3.

struct Fullscreen {
    @builtin(position) position: vec4f,
    @location(0) uv: vec2f,
}

fn fullscreen(vertex_index: u32) -> Fullscreen {
    let uv = vec2f(f32(vertex_index & 2u), f32((vertex_index << 1u) & 2u));
    return Fullscreen(vec4f(vec2f(2.0, -2.0) * (uv - 0.5), 0.0, 1.0), uv);
}

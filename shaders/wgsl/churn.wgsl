// Coloured triangles from vertex buffers of any layout.

struct Fragment {
    @builtin(position) clip: vec4f,
    @location(0) color: vec4f,
}

@vertex
fn vs(@location(0) position: vec2f, @location(1) color: vec4f) -> Fragment {
    return Fragment(vec4f(position, 0.0, 1.0), color);
}

@fragment
fn fs(in: Fragment) -> @location(0) vec4f {
    return in.color;
}

// Textured rectangles, whose texture each instance picks from a bindless table.
enable wgpu_binding_array;

struct Camera {
    scale: vec2f,
    offset: vec2f,
}

// In Direct3D 12 these are b0, t0 onwards and s1, all in space 0.
@group(0) @binding(0) var<uniform> camera: Camera;
@group(1) @binding(0) var textures: binding_array<texture_2d<f32>>;
@group(0) @binding(1) var nearest: sampler;

struct Card {
    // Left, top, width and height, in pixels.
    @location(0) rectangle: vec4f,
    // At the left edge, and at the right.
    @location(1) depth: vec2f,
    @location(2) texture: u32,
}

struct Fragment {
    @builtin(position) position: vec4f,
    @location(0) uv: vec2f,
    @location(1) @interpolate(flat) texture: u32,
}

@vertex
fn place(card: Card, @builtin(vertex_index) corner: u32) -> Fragment {
    let uv = vec2f(vec2(corner >> 1, corner & 1));
    let at = (card.rectangle.xy + card.rectangle.zw * uv) * camera.scale + camera.offset;
    return Fragment(vec4(at, mix(card.depth.x, card.depth.y, uv.x), 1), uv, card.texture);
}

@fragment
fn paint(it: Fragment) -> @location(0) vec4f {
    let texel = textureSample(textures[it.texture], nearest, it.uv);
#ifdef GLASS
    return vec4(texel.rgb, 0.5);
#else
    return texel;
#endif
}

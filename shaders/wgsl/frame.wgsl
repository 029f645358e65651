// What every pass knows about the frame. Mirrors `FrameData` in pass/layout.rs.

struct Frame {
    view: mat4x4f,
    projection: mat4x4f,
    view_projection: mat4x4f,
    inverse_view: mat4x4f,
    eye: vec3f,
    time: f32,
    size: vec2f,
    near: f32,
    light_count: u32,
    sky: vec3f,
    horizon: vec3f,
    ground: vec3f,
}

@group(1) @binding(0) var<uniform> frame: Frame;

// From the eye through a point of the picture, one unit deep: a surface is at eye + ray * distance.
fn view_ray(uv: vec2f) -> vec3f {
    let clip = vec2f(2.0, -2.0) * (uv - 0.5);
    let slope = clip / vec2f(frame.projection[0].x, frame.projection[1].y);
    return (frame.inverse_view * vec4f(slope, -1.0, 0.0)).xyz;
}

// The cockpit's instruments, drawn as distance fields: a radar, an attitude ladder, the mission
// clock and engine gauges. The panel is 16 by 9, with its origin in the middle and Y up.
#import "effects/whole_target.wgsl"
#import "effects/noise.wgsl"

struct Readings {
    time: f32,
    // The side of a texel, in the panel's units.
    texel: f32,
}

var<immediate> readings: Readings;

const TAU = 6.2831853;
const CYAN = vec3f(0.1, 0.75, 1.0);
const GREEN = vec3f(0.1, 1.0, 0.4);
const AMBER = vec3f(1.0, 0.45, 0.05);

fn fill(distance: f32) -> f32 {
    return saturate(0.5 - distance / readings.texel);
}

fn stroke(distance: f32) -> f32 {
    return fill(abs(distance) - 0.05);
}

fn rectangle(point: vec2f, half_size: vec2f) -> f32 {
    let outside = abs(point) - half_size;
    return max(outside.x, outside.y);
}

// The beam turns clockwise from straight up, once in four seconds, and leaves a fading trail.
fn radar(point: vec2f) -> vec3f {
    let range = length(point);
    let trail = exp(-5.0 * fract(readings.time / 4.0 - atan2(point.x, point.y) / TAU));
    let rings = stroke(range - 1.2 * round(range / 1.2));
    let axes = stroke(min(abs(point.x), abs(point.y)));
    var contacts = 0.0;
    for (var i = 1; i <= 7; i++) {
        contacts += fill(distance(point, random3(vec3i(i)).xy * 4.8 - 2.4) - 0.16);
    }
    let scope = GREEN * (0.02 + 0.25 * max(rings, axes) + 0.6 * trail) + AMBER * contacts * (0.5 + trail);
    return scope * fill(range - 3.6) + GREEN * stroke(range - 3.6);
}

fn attitude(point: vec2f) -> vec3f {
    let roll = 0.25 * cos(readings.time * 0.6);
    let level = mat2x2f(cos(roll), sin(roll), -sin(roll), cos(roll)) * point;
    let world = mix(CYAN * 0.16, AMBER * 0.14, fill(level.y));
    let rungs = stroke(level.y - 0.6 * round(level.y / 0.6)) * fill(abs(abs(level.x) - 0.8) - 0.45);
    let wings = fill(rectangle(vec2f(abs(point.x) - 1.9, point.y), vec2f(0.5, 0.08)));
    let window = rectangle(point, vec2f(3.0, 1.8));
    return (world + CYAN * max(rungs, stroke(level.y)) + AMBER * wings) * fill(window) + CYAN * stroke(window);
}

// A seven-segment digit. From the lowest bit: three bars downwards, then four posts by rows.
fn digit(point: vec2f, value: u32) -> f32 {
    let lit = array(0x7du, 0x50u, 0x37u, 0x57u, 0x5au, 0x4fu, 0x6fu, 0x51u, 0x7fu, 0x5fu)[value];
    let bar = u32(clamp(round(1.0 - point.y / 0.6), 0.0, 2.0));
    let post = 3u + u32(point.x > 0.0) + 2u * u32(point.y < 0.0);
    let on_bar = fill(rectangle(point - vec2f(0.0, 0.6 - 0.6 * f32(bar)), vec2f(0.28, 0.08)));
    let on_post = fill(rectangle(abs(point) - vec2f(0.36, 0.3), vec2f(0.08, 0.25)));
    return max(on_bar * f32((lit >> bar) & 1u), on_post * f32((lit >> post) & 1u));
}

// Five digits, counting tenths of a second.
fn clock(point: vec2f) -> vec3f {
    let place = clamp(round(point.x / 1.25), -2.0, 2.0);
    let unit = array(10000u, 1000u, 100u, 10u, 1u)[u32(place + 2.0)];
    return AMBER * digit(point - vec2f(place * 1.25, 0.0), u32(readings.time * 10.0) / unit % 10u);
}

fn gauges(point: vec2f) -> vec3f {
    let row = clamp(round(point.y / 0.55), -1.0, 1.0);
    let bar = fill(rectangle(point - vec2f(0.0, row * 0.55), vec2f(3.0, 0.17)));
    let level = 1.0 + 1.6 * sin(readings.time * (0.9 + 0.3 * row) + row * 2.0);
    let cells = fill(abs(fract(point.x * 2.5) - 0.5) / 2.5 - 0.15);
    return CYAN * bar * cells * (0.08 + fill(point.x - level));
}

@fragment
fn instruments(corner: Fullscreen) -> @location(0) vec4f {
    let point = (corner.uv - 0.5) * vec2f(16.0, -9.0);
    let color = vec3f(0.002, 0.012, 0.025)
        + CYAN * 0.5 * stroke(rectangle(point, vec2f(7.8, 4.3)))
        + radar(point - vec2f(-3.6, 0.0))
        + clock(point - vec2f(4.1, 3.1))
        + attitude(point - vec2f(4.1, 0.1))
        + gauges(point - vec2f(4.1, -3.0));
    return vec4f(color, 1.0);
}

// The glow of a hit on a shield. Everything is in the space where the shield is the unit sphere.
#import "frame.wgsl"
#import "effects/noise.wgsl"

struct Draw {
    transform: mat4x4f,
    // The sphere that this draw covers: the shield itself, or the reach of the decal.
    center: vec3f,
    radius: f32,
    eye: vec3f,
}

var<immediate> draw: Draw;

const PI = 3.14159265;
const CELLS = 15.0;

struct Surface {
    @builtin(position) position: vec4f,
    @location(0) point: vec3f,
}

// One triangle strip for each instance, from pole to pole.
@vertex
fn sphere(@builtin(vertex_index) index: u32, @builtin(instance_index) strip: u32) -> Surface {
    let longitude = 2.0 * PI * f32((strip + 1u - (index & 1u)) % SPHERE_STEPS) / f32(SPHERE_STEPS);
    let latitude = PI * f32(index >> 1u) / f32(SPHERE_STEPS);
    let outwards = vec3f(sin(latitude) * cos(longitude), cos(latitude), sin(latitude) * sin(longitude));
    let point = draw.center + outwards * draw.radius;
    return Surface(frame.view_projection * draw.transform * vec4f(point, 1.0), point);
}

// The centre of the hexagon that holds a point, in a grid of hexagons of width 1.
fn hexagon(point: vec2f) -> vec2f {
    let period = vec2f(1.0, sqrt(3.0));
    let even = round(point / period) * period;
    let odd = (floor(point / period) + 0.5) * period;
    return select(odd, even, distance(point, even) < distance(point, odd));
}

// Projects a honeycomb along the view ray. It knows nothing of where the shield ends or of what
// stands in front of it: the stencil mask decides that.
@fragment
fn decal(surface: Surface) -> @location(0) vec4f {
    let ray = normalize(surface.point - draw.eye);
    let closest = draw.eye - ray * dot(draw.eye, ray);
    let facing = sqrt(saturate(1.0 - dot(closest, closest)));
    let hit = normalize(closest - ray * facing);

    let impact = draw.center;
    let across = normalize(cross(impact, select(vec3f(0.0, 1.0, 0.0), vec3f(1.0, 0.0, 0.0), abs(impact.y) > 0.9)));
    // A stereographic map, under which hexagons keep their shape.
    let stretch = 2.0 * CELLS / max(1.0 + dot(hit, impact), 0.1);
    let flat = vec2f(dot(hit, across), dot(hit, cross(impact, across))) * stretch;
    let cell = hexagon(flat);
    let inner = abs(flat - cell);
    let to_wall = 0.5 - max(inner.x, dot(inner, vec2f(0.5, 0.8660254)));
    let wall = exp(-to_wall * 22.0);

    let reach = saturate(distance(hit, impact) / (draw.radius * 0.95));
    let fade = (1.0 - reach) * (1.0 - reach);
    let wave = 0.5 + 0.5 * cos(length(cell) * 0.9 - frame.time * 5.0);
    let charge = pow(random3(vec3i(vec2i(round(cell * 2.0)), 0)).x, 4.0) * wave;
    let field = (wall * (0.6 + 1.6 * wave) + 0.08 + 0.7 * charge + 1.5 * exp(-facing * 6.0)) * fade;
    let flash = exp(-reach * reach * 160.0);
    return vec4f(vec3f(0.2, 1.0, 1.9) * field + vec3f(4.0, 5.5, 7.0) * flash, 0.0);
}

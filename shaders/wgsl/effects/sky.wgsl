// Stars, a nebula, the sun and a planet with clouds and air, wherever no geometry was drawn.
#import "frame.wgsl"
#import "fullscreen.wgsl"
#import "effects/noise.wgsl"

struct Sky {
    sun: vec3f,
    planet: vec3f,
    // With the planet's centre at distance 1.
    radius: f32,
}

var<immediate> sky: Sky;

const AIR = vec3f(0.1, 0.36, 1.0);
const SUNLIGHT = vec3f(1.5, 1.38, 1.22);

@vertex
fn at_infinity(@builtin(vertex_index) index: u32) -> Fullscreen {
    var corner = fullscreen(index);
    corner.position.z = 0.0;
    return corner;
}

// At most one star in each cell of a lattice. `pixel` is the angle that a pixel covers.
fn stars(ray: vec3f, cells: f32, pixel: f32) -> vec3f {
    let cell = floor(ray * cells);
    let place = cell + 0.3 + 0.4 * random3(vec3i(cell));
    let traits = random3(vec3i(cell) + 1000);
    // A star is never much smaller than a pixel, or it would flicker. Its total light is fixed.
    let size = max(pixel * 0.6, 0.0003);
    let miss = distance(normalize(place), ray) / size;
    let in_cell = saturate(1.0 - abs(length(place) - cells) * 4.0);
    let brightness = (0.08 + pow(traits.x, 12.0) * 4.0) * in_cell * 1.2e-7 / (size * size);
    return mix(vec3f(1.0, 0.75, 0.55), vec3f(0.6, 0.78, 1.0), traits.y) * brightness * exp(-miss * miss);
}

fn space(ray: vec3f, pixel: f32) -> vec3f {
    let gas = fractal3(ray * 3.2 + 4.0, 5);
    let off_band = dot(ray, vec3f(0.42, 0.9, -0.12)) + (gas.z - 0.5) * 0.5;
    let band = exp(-off_band * off_band * 14.0);
    let tint = mix(vec3f(0.004, 0.018, 0.045), vec3f(0.04, 0.01, 0.042), smoothstep(0.35, 0.65, gas.y));
    let nebula = tint * band * (0.1 + 1.6 * smoothstep(0.4, 0.8, gas.x));
    let to_sun = distance(ray, sky.sun);
    let sun = SUNLIGHT * (40.0 * (1.0 - smoothstep(0.012, 0.016, to_sun)) + 0.6 * exp(-to_sun * 14.0));
    let field = stars(ray, 60.0, pixel) * 2.0 + stars(ray, 150.0, pixel) * (0.1 + 0.5 * band);
    return vec3f(0.001, 0.002, 0.006) + nebula + sun + field;
}

// Dusk comes early, which keeps the planet darker than the ships in front of it.
fn daylight(up: vec3f) -> f32 {
    return smoothstep(0.4, 1.15, dot(up, sky.sun));
}

fn planet(ray: vec3f, up: vec3f) -> vec3f {
    let drift = vec3f(frame.time * 0.004, 0.0, 0.0);
    let ground = fractal3(up * 7.0 + drift + 11.0, 6);
    let swirl = (ground.yzx - 0.5) * 2.4;
    let weather = fractal3(up * 19.0 + drift * 3.0 + swirl, 6);

    let sea = mix(vec3f(0.004, 0.03, 0.11), vec3f(0.015, 0.15, 0.22), smoothstep(0.47, 0.54, ground.x));
    let soil = mix(vec3f(0.04, 0.1, 0.035), vec3f(0.22, 0.17, 0.09), smoothstep(0.42, 0.6, ground.y));
    let land = smoothstep(0.535, 0.542, ground.x);
    let cloud = smoothstep(0.5, 0.8, weather.x);
    let albedo = mix(mix(sea, soil, land), vec3f(0.55 + 0.4 * (weather.y - 0.5)), cloud);

    let day = daylight(up);
    let dusk = mix(vec3f(1.0, 0.5, 0.3), vec3f(1.0), smoothstep(0.0, 0.3, day));
    let towns = smoothstep(0.72, 0.95, noise3(up * 520.0).x) * smoothstep(0.5, 0.62, weather.z);
    let night = vec3f(1.2, 0.6, 0.18) * towns * land * (1.0 - cloud) * saturate(1.0 - day * 8.0);
    // The lower the view, the more air it passes through.
    let haze = 0.03 + 0.97 * exp(-7.0 * saturate(dot(up, -ray)));
    return mix(albedo * SUNLIGHT * dusk * day + night, air(up), haze);
}

fn air(up: vec3f) -> vec3f {
    return AIR * (0.14 + 1.7 * daylight(up));
}

@fragment
fn paint(corner: Fullscreen) -> @location(0) vec4f {
    let ray = normalize(view_ray(corner.uv));
    let pixel = 2.0 / (frame.projection[1][1] * frame.size.y);
    let along = max(dot(ray, sky.planet), 0.0);
    let closest = ray * along - sky.planet;
    let altitude = length(closest) - sky.radius;
    let outwards = closest / max(length(closest), 1e-6);

    // The edge of the air hides the edge of the ground, which needs no antialiasing.
    let rim = vec3f(0.25, 0.3, 0.2) * daylight(outwards) * exp(-abs(altitude) * 900.0);
    if altitude < 0.0 {
        let depth = sqrt(max(sky.radius * sky.radius - dot(closest, closest), 0.0));
        return vec4f(planet(ray, (closest - ray * depth) / sky.radius) + rim, 1.0);
    }
    let glow = 0.85 * exp(-altitude * 220.0) + 0.15 * exp(-altitude * 40.0);
    return vec4f(mix(space(ray, pixel), air(outwards), glow) + rim, 1.0);
}

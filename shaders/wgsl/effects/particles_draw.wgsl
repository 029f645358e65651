// Draws each particle as a soft disc that faces the camera and only adds light.
#import "frame.wgsl"
#import "effects/particle.wgsl"

@group(0) @binding(1) var<storage> particles: array<Particle>;

struct Corner {
    @builtin(position) position: vec4f,
    @location(0) offset: vec2f,
    @location(1) light: vec3f,
}

@vertex
fn billboard(@builtin(vertex_index) corner: u32, @builtin(instance_index) index: u32) -> Corner {
    let particle = particles[index];
    let emitter = emitters[index / PER_EMITTER];
    let life = 1.0 - particle.age;
    let heat = dot(emitter.color, vec3f(0.33)) * pow(life, 8.0);

    var radius = emitter.radius * (0.45 + 0.6 * life);
    var light = (emitter.color * life * life + heat) * 0.12;
    if is_spark(index) {
        radius = emitter.radius * 0.1;
        light = (emitter.color + heat) * life * 4.0;
    }
    let offset = vec2f(f32(corner >> 1u), f32(corner & 1u)) * 2.0 - 1.0;
    let in_view = frame.view * vec4f(particle.position, 1.0) + vec4f(offset * radius, 0.0, 0.0);
    return Corner(frame.projection * in_view, offset, light);
}

@fragment
fn glow(corner: Corner) -> @location(0) vec4f {
    let falloff = saturate(1.0 - dot(corner.offset, corner.offset));
    return vec4f(corner.light * falloff * falloff, 0.0);
}

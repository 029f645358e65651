// Moves every particle up to the current step.
#import "effects/noise.wgsl"
#import "effects/particle.wgsl"

struct Clock {
    step: u32,
    seconds_per_step: f32,
}

var<immediate> clock: Clock;
@group(0) @binding(1) var<storage, read_write> particles: array<Particle>;

// The share of its speed that a particle loses each second.
const DRAG = 0.9;

fn born(emitter: Emitter, index: u32, step: u32) -> Particle {
    let scatter = random3(vec3i(i32(index), i32(step), 1)) * 2.0 - 1.0;
    let chance = random3(vec3i(i32(index), i32(step), 2));
    let spread = select(0.02, 0.13, is_spark(index)) * length(emitter.velocity);
    let velocity = emitter.velocity * (0.7 + 0.5 * chance.x) + scatter * spread;
    // Born at any moment of the step, or the jet would come in pulses.
    let head_start = velocity * clock.seconds_per_step * chance.y;
    return Particle(emitter.position + scatter * emitter.radius * 0.6 + head_start, 0.0, velocity, step);
}

fn moved(particle: Particle, emitter: Emitter) -> Particle {
    let eddy = noise3(particle.position * 0.4 / emitter.radius) - 0.5;
    let force = eddy * length(emitter.velocity) * 0.8 * particle.age - particle.velocity * DRAG;
    let velocity = particle.velocity + force * clock.seconds_per_step;
    let position = particle.position + velocity * clock.seconds_per_step;
    return Particle(position, particle.age + 1.0 / f32(LIFETIME), velocity, particle.step + 1u);
}

@compute @workgroup_size(WORKGROUP)
fn simulate(@builtin(global_invocation_id) id: vec3u) {
    let index = id.x;
    let emitter = emitters[index / PER_EMITTER];
    // Nothing before its latest birth matters, so any gap between frames costs one life at most.
    let birth = clock.step - (clock.step + scramble(index) % LIFETIME) % LIFETIME;
    var particle = particles[index];
    if particle.step < birth || particle.step > clock.step {
        particle = born(emitter, index, birth);
    }
    while particle.step < clock.step {
        particle = moved(particle, emitter);
    }
    particles[index] = particle;
}

// Where each object is. Mirrors `InstanceData` in pass/layout.rs.

struct Instance {
    axes: mat3x3f,
    origin: vec3f,
    // One more than its place in `movers`, or zero if it stays still.
    mover: u32,
}

@group(1) @binding(1) var<storage> instances: array<Instance>;
// The only poses that are written in every frame.
@group(1) @binding(3) var<storage> movers: array<Instance>;

fn pose_of(index: u32) -> Instance {
    let instance = instances[index];
    if instance.mover != 0u {
        return movers[instance.mover - 1u];
    }
    return instance;
}

// An object's box as a view sees it.

#import "instance.wgsl"

struct Projected {
    // Whether all of it lies beyond one side of the view, or before its near plane.
    is_outside: bool,
    // The rest is meaningless if any of it is before the near plane.
    is_clipped: bool,
    least: vec3f,
    greatest: vec3f,
}

fn project_box(to_clip: mat4x4f, pose: Instance, least: vec3f, greatest: vec3f) -> Projected {
    var box = Projected(false, false, vec3f(1e30), vec3f(-1e30));
    var beyond = vec4(true);
    var before = true;
    for (var i = 0u; i < 8u; i++) {
        let corner = select(least, greatest, (vec3u(i) & vec3u(1u, 2u, 4u)) != vec3u(0u));
        let clip = to_clip * vec4f(pose.axes * corner + pose.origin, 1.0);
        beyond &= vec4f(clip.xy, -clip.xy) > vec4f(clip.w);
        before &= clip.z > clip.w;
        box.is_clipped |= clip.z > clip.w;
        box.least = min(box.least, clip.xyz / clip.w);
        box.greatest = max(box.greatest, clip.xyz / clip.w);
    }
    box.is_outside = any(beyond) || before;
    return box;
}

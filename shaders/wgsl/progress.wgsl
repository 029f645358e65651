// The bar that shows while a scene loads.

#import "fullscreen.wgsl"

struct Progress {
    done: f32,
}

var<immediate> progress: Progress;

@vertex
fn vs(@builtin(vertex_index) index: u32) -> Fullscreen {
    return fullscreen(index);
}

@fragment
fn fs(in: Fullscreen) -> @location(0) vec4f {
    return select(vec4f(0.03, 0.03, 0.04, 1.0), vec4f(1.0, 0.3, 0.04, 1.0), in.uv.x < progress.done);
}

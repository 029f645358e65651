// The vertex stage of an effect that covers its target.
#import "fullscreen.wgsl"

@vertex
fn whole_target(@builtin(vertex_index) index: u32) -> Fullscreen {
    return fullscreen(index);
}

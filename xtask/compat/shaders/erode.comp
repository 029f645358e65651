#version 450
#include "lib/guarded.glsl"
#include "lib/guarded.glsl" // again
#include "lib/once.glsl"

layout(local_size_x = 8, local_size_y = 4) in;
layout(constant_id = 3) const int BIAS = 1;
layout(set = 0, binding = 0) buffer Heights { int heights[]; };

void main() {
#ifdef LIT
    heights[gl_GlobalInvocationID.x] = twice(heights[0]) + BIAS;
#endif
}

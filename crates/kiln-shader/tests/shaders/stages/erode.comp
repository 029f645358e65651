#version 450

layout(local_size_x = 8, local_size_y = 4, local_size_x_id = 2) in;
layout(binding = 0) readonly buffer Rain { uint count; float drops[]; } rain;
layout(binding = 1, r32f) writeonly uniform image2D heights;

void main() {
    imageStore(heights, ivec2(gl_GlobalInvocationID), vec4(rain.drops[gl_WorkGroupSize.x]));
}

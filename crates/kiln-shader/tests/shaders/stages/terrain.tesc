#version 450

layout(vertices = 3) out;
layout(constant_id = 4) const float LEVEL = 8.0;
layout(location = 0) in vec2 uv[];
layout(location = 0) out vec2 corner_uv[];
layout(location = 1) patch out float detail;

void main() {
    corner_uv[gl_InvocationID] = uv[gl_InvocationID];
    gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
    gl_TessLevelOuter[gl_InvocationID] = LEVEL;
    gl_TessLevelInner[0] = detail = LEVEL;
}

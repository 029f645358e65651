#version 450

layout(triangles) in;
layout(location = 0) in vec2 corner_uv[];
layout(location = 1) patch in float detail;
layout(location = 0) out float height;
layout(set = 0, binding = 16) uniform sampler2D heights;

void main() {
    height = textureLod(heights, corner_uv[0], detail).r;
    gl_Position = gl_in[0].gl_Position * gl_TessCoord.x;
}

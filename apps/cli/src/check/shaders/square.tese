#version 450

layout(quads) in;

void main() {
    gl_Position = vec4(gl_TessCoord.xy * vec2(1, 2) - 1, 0, 1);
}

#version 450

layout(triangles) in;
layout(points, max_vertices = 1) out;
layout(location = 0) in float height[];
layout(location = 2) out Shade { float light; vec3 tint; } shade;

void main() {
    shade.light = height[0];
    shade.tint = vec3(1.0);
    gl_Position = gl_in[0].gl_Position;
    EmitVertex();
}

#version 450

layout(points) in;
layout(triangle_strip, max_vertices = 4) out;

void main() {
    for (int corner = 0; corner < 4; corner++) {
        gl_Position = vec4((corner & 1) - 1, (corner & 2) - 1, 0, 1);
        EmitVertex();
    }
}

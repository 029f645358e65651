#version 450

layout(location = 0) in vec3 position;
layout(location = 1) in mat3x2 placement;
layout(location = 4) in uint layer;
layout(location = 0) out vec2 uv;

layout(push_constant) uniform Push {
    layout(offset = 16) vec3 origin;
};

void main() {
    uv = placement * vec3(position.xz, layer);
    gl_Position = vec4(position + origin, 1.0);
}

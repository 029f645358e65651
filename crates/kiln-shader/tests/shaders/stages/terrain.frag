#version 450

layout(location = 2) in Shade { float light; vec3 tint; } shade;
layout(location = 0) out vec4 color;
layout(set = 1, binding = 0) uniform Fog { mat3 basis; float density; };
layout(set = 1, binding = 1) uniform sampler2DShadow cascades[4];

void main() {
    color = vec4(shade.tint * texture(cascades[1], basis * shade.tint), shade.light * density);
}

#version 450
#extension GL_EXT_buffer_reference : require

layout(buffer_reference, buffer_reference_align = 4) readonly buffer Pixels { uint pixels[]; };
layout(push_constant) uniform Pushed { Pixels row; };
layout(location = 0) out vec4 color;

void main() {
    color = unpackUnorm4x8(row.pixels[int(gl_FragCoord.x)]);
}

#version 450
#extension GL_ARB_shader_viewport_layer_array : require

void main() {
    gl_Position = vec4((gl_VertexIndex & 1) * 4 - 1, (gl_VertexIndex >> 1) * 4 - 1, 0, 1);
    gl_ViewportIndex = gl_InstanceIndex;
}

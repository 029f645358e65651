//! What GLSL's rarer stages, resources and features reflect as.

use kiln_shader::desc::{BindingKind, Format, ScalarKind, ShaderStage, Topology};
use kiln_shader::{ProgramSource, Requirement};

use crate::support::*;

fn glsl(stage: ShaderStage, extension: &str, text: &str) -> ProgramSource {
    let text = format!("#version 460\n#extension GL_EXT_{extension} : require\n{text}");
    ProgramSource::glsl(stage.to_string(), stage, text)
}

#[test]
fn a_constant_sizes_the_workgroups_of_task_and_mesh_shaders() {
    let head = "layout(local_size_x_id = 0) in; taskPayloadSharedEXT vec2 payload;";
    let task = "void main() { payload = vec2(1); EmitMeshTasksEXT(1, 1, 1); }";
    let mesh = "layout(lines, max_vertices = 4, max_primitives = 2) out;
        layout(location = 0) out Vertex { vec2 uv; } vertices[];
        layout(location = 1) perprimitiveEXT out float shade[];
        void main() { SetMeshOutputsEXT(2, 1); vertices[0].uv = payload; shade[0] = 1; }";
    let fragment = "layout(location = 0) in Vertex { vec2 uv; }; layout(location = 1) perprimitiveEXT in float shade;
        layout(location = 0) out vec4 color;
        void main() { color = vec4(uv, shade, 1); }";
    let source = glsl(ShaderStage::Fragment, "mesh_shader", fragment)
        .and(glsl(ShaderStage::Mesh, "mesh_shader", &format!("{head}{mesh}")))
        .and(glsl(ShaderStage::Task, "mesh_shader", &format!("{head}{task}")));
    let program = build(source);
    let program = kiln_shader::ShaderCache::default()
        .specialize(&program, &[(0.into(), 32_u32.into())])
        .unwrap();
    validate(&program);
    let [task, mesh, _] = program.modules() else { panic!("{program:?}") };
    for stage in [task, mesh].map(|module| module.reflection()) {
        assert_eq!((stage.workgroup_size, stage.task_payload), (Some([32, 1, 1]), 8));
    }
    assert_eq!(mesh.reflection().output_topology, Some(Topology::Lines));
    assert_eq!(program.requirements(), [Requirement::MeshShader, Requirement::TaskShader]);
}

#[test]
fn texel_buffers_input_attachments_and_a_second_source_are_reflected() {
    let text = "layout(binding = 0) uniform usamplerBuffer ids;
        layout(binding = 1, r32f) uniform readonly imageBuffer weights;
        layout(binding = 2) uniform writeonly iimageBuffer marks;
        layout(binding = 3, input_attachment_index = 1) uniform subpassInput layers[2];
        layout(location = 0, index = 0) out vec4 color;
        layout(location = 0, index = 1) out vec3 cover;
        void main() {
            imageStore(marks, 0, ivec4(texelFetch(ids, 0)));
            color = imageLoad(weights, 0);
            cover = subpassLoad(layers[1]).rgb;
        }";
    let program =
        build(wgsl(VERTEX).and(glsl(ShaderStage::Fragment, "samplerless_texture_functions", text)));
    assert_eq!(
        Vec::from_iter(program.bindings().iter().map(|it| it.kind)),
        [
            BindingKind::TexelBuffer { kind: ScalarKind::Uint },
            BindingKind::StorageTexelBuffer { format: Some(Format::R32Float), writable: false },
            BindingKind::StorageTexelBuffer { format: None, writable: true },
            BindingKind::InputAttachment { index: 1, kind: ScalarKind::Float, multisampled: false },
        ]
    );
    assert_eq!(program.bindings()[2].formatless.map(|it| it.kind), Some(ScalarKind::Sint));
    assert_eq!(program.requirements(), [Requirement::FragmentStores, Requirement::DualSourceBlend]);
    let signature = program.signature();
    assert_eq!(Vec::from_iter(signature.input_attachments.iter().map(|it| it.index)), [1, 2]);
    assert_eq!(signature.fragment_outputs[0].components, 4);
    assert_eq!(signature.second_output.map(|it| it.components), Some(3));
}

#[test]
fn a_float_atomic_needs_the_feature_for_its_memory_and_operation() {
    let head = "layout(binding = 0) buffer B { float sums[]; }; shared float tile;
        layout(binding = 1, r32f) uniform image2D image;";
    for (call, expected) in [
        ("atomicAdd(sums[1], 1.0)", Requirement::BufferFloat32AtomicAdd),
        ("atomicExchange(sums[1], 1.0)", Requirement::BufferFloat32Atomics),
        ("atomicAdd(tile, 1.0)", Requirement::SharedFloat32AtomicAdd),
        ("imageAtomicAdd(image, ivec2(0), 1.0)", Requirement::ImageFloat32AtomicAdd),
    ] {
        let text = format!("{head} void main() {{ {call}; }}");
        assert_eq!(
            build(glsl(ShaderStage::Compute, "shader_atomic_float", &text)).requirements(),
            [expected]
        );
    }
}

#[test]
fn a_pointer_to_a_buffer_takes_eight_bytes_and_no_binding() {
    let text = "layout(buffer_reference) buffer Node;
        layout(buffer_reference, std430) buffer Node { Node next; uint value; };
        layout(push_constant) uniform Push { uint step; Node first; };
        void main() { first.next.value += step; }";
    let program = build(glsl(ShaderStage::Compute, "buffer_reference", text));
    assert_eq!((program.push_constant_size(), program.bindings().len()), (16, 0));
    assert_eq!(program.requirements(), [Requirement::BufferDeviceAddress]);
}

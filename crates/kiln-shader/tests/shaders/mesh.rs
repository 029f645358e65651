//! Task and mesh stages, and ray queries, in WGSL.

use kiln_shader::desc::{BindingKind, ShaderStage::*, ShaderStages, Topology};
use kiln_shader::{Module, Requirement};

use crate::support::*;

const MESHLETS: &str = "
    enable wgpu_mesh_shader;
    override LANES: u32 = 2;
    override GAIN: f32 = 1;

    struct Payload { tint: vec4f }
    struct Vertex { @builtin(position) at: vec4f, @location(0) uv: vec2f }
    struct Primitive {
        @builtin(triangle_indices) corners: vec3u,
        @location(1) @per_primitive tint: vec4f,
    }
    struct Meshlet {
        @builtin(vertices) vertices: array<Vertex, 3>,
        @builtin(primitives) primitives: array<Primitive, 1>,
        @builtin(vertex_count) vertex_count: u32,
        @builtin(primitive_count) primitive_count: u32,
    }
    var<task_payload> payload: Payload;
    var<workgroup> meshlet: Meshlet;

    @fragment fn paint(@location(1) @per_primitive tint: vec4f) -> @location(0) vec4f { return tint; }

    @mesh(meshlet) @payload(payload) @workgroup_size(LANES) fn build() {
        meshlet.vertex_count = 3;
        meshlet.primitive_count = 1;
        meshlet.vertices[0] = Vertex(vec4f(1), vec2f(0));
        meshlet.primitives[0] = Primitive(vec3u(0, 1, 2), payload.tint);
    }

    @task @payload(payload) @workgroup_size(1) fn choose() -> @builtin(mesh_task_size) vec3u {
        payload.tint = vec4f(GAIN);
        return vec3u(1);
    }";

#[test]
fn task_and_mesh_link_in_the_order_that_they_run_and_take_constants() {
    let program = build(wgsl(MESHLETS));
    validate(&program);
    assert_eq!(Vec::from_iter(program.modules().iter().map(Module::stage)), [Task, Mesh, Fragment]);
    let mesh = program.module(Mesh).unwrap().reflection();
    assert_eq!((mesh.output_vertices, mesh.output_primitives), (Some(3), Some(1)));
    assert_eq!((mesh.output_topology, mesh.task_payload), (Some(Topology::Triangles), 16));
    assert_eq!(Vec::from_iter(mesh.outputs.iter().map(|it| it.per_primitive)), [false, true]);
    assert!(program.requirements().contains(&Requirement::TaskShader));
    assert_eq!(program.module(Task).unwrap().reflection().constants[0].name, "GAIN");

    let wide = at(&program, &[("LANES", 8_u32)]).unwrap();
    assert_eq!(wide.module(Mesh).unwrap().reflection().workgroup_size, Some([8, 1, 1]));
}

#[test]
fn a_file_with_both_kinds_of_geometry_gives_the_one_that_is_picked() {
    let source = wgsl(format!("{MESHLETS} {VERTEX}")).without(Fragment);
    assert_says(&fail(source.clone()), "both mesh and vertex");
    assert_eq!(build(source.clone().entry("build")).stages(), ShaderStages::MESH_SHADING);
    assert_eq!(build(source.entry("vs")).stages(), ShaderStages::VERTEX);
}

#[test]
fn stages_that_do_not_fit_a_mesh_shader_are_refused() {
    assert_says(&fail(wgsl(MESHLETS).without(Task)), "no task stage");
    assert_says(&fail(wgsl(MESHLETS).without(Mesh)), "no mesh stage");
    let larger = wgsl(MESHLETS.replace("Payload { tint", "Payload { extra: vec4f, tint"));
    let task = wgsl(MESHLETS).without(Mesh).without(Fragment);
    assert_says(
        &fail(larger.without(Task).and(task)),
        "passes on 16 bytes and the mesh stage expects 32",
    );
    let per_vertex =
        wgsl("@fragment fn f(@location(1) tint: vec4f) -> @location(0) vec4f { return tint; }");
    assert_says(
        &fail(wgsl(MESHLETS).without(Fragment).and(per_vertex)),
        "per primitive in only one",
    );
}

#[test]
fn ray_queries_compile_in_every_stage() {
    let trace = "
        @group(5) @binding(1000) var scene: acceleration_structure;
        fn trace() -> f32 {
            var query: ray_query;
            rayQueryInitialize(&query, scene, RayDesc(0, 0xff, 0.1, 9, vec3f(0), vec3f(1)));
            while rayQueryProceed(&query) {}
            return rayQueryGetCommittedIntersection(&query).t;
        }";
    let meshlets =
        MESHLETS.replace("vec4f(GAIN)", "vec4f(trace())").replace("vec2f(0)", "vec2f(trace())");
    let meshlets = meshlets.replace("return tint;", "return tint * trace();");
    for (text, stages) in [
        (meshlets, ShaderStages::MESH_SHADING | ShaderStages::FRAGMENT),
        (VERTEX.replace("0.0", "trace()"), ShaderStages::VERTEX),
        (compute("1").replace("{}", "{ _ = trace(); }"), ShaderStages::COMPUTE),
    ] {
        let program = build(wgsl(format!("enable wgpu_ray_query; {text} {trace}")));
        validate(&program);
        let [scene] = program.bindings() else { panic!("{:?}", program.bindings()) };
        assert_eq!((scene.kind, scene.stages), (BindingKind::AccelerationStructure, stages));
        assert_eq!((scene.group, scene.binding), (5, 1000));
        assert!(program.requirements().contains(&Requirement::RayQuery));
    }
}

//! Draws of task and mesh shaders.

use super::support::*;

/// Each task sends its number of meshlets on; meshlet `n` covers pixel `first + n` of eight.
const WGSL: &str = "
    enable wgpu_mesh_shader;
    @group(0) @binding(0) var<storage> spans: array<vec2u>;

    struct Payload { first: u32 }
    struct Vertex { @builtin(position) at: vec4f }
    struct Primitive { @builtin(triangle_indices) corners: vec3u }
    struct Meshlet {
        @builtin(vertices) vertices: array<Vertex, 3>,
        @builtin(primitives) primitives: array<Primitive, 1>,
        @builtin(vertex_count) vertex_count: u32,
        @builtin(primitive_count) primitive_count: u32,
    }
    var<task_payload> payload: Payload;
    var<workgroup> meshlet: Meshlet;

    @task @payload(payload) @workgroup_size(1)
    fn choose(@builtin(workgroup_id) task: vec3u) -> @builtin(mesh_task_size) vec3u {
        payload.first = spans[task.x].x;
        return vec3u(spans[task.x].y, 1, 1);
    }

    @mesh(meshlet) @payload(payload) @workgroup_size(1)
    fn build(@builtin(workgroup_id) group: vec3u) {
        let left = f32(payload.first + group.x) / 4 - 1;
        meshlet.vertex_count = 3;
        meshlet.primitive_count = 1;
        meshlet.vertices[0] = Vertex(vec4f(left, -1, 0, 1));
        meshlet.vertices[1] = Vertex(vec4f(left + 0.25, -1, 0, 1));
        meshlet.vertices[2] = Vertex(vec4f(left + 0.125, 1, 0, 1));
        meshlet.primitives[0] = Primitive(vec3u(0, 1, 2));
    }

    @fragment fn paint() -> @location(0) vec4f { return vec4f(1); }";

/// With no task shader. Workgroup `x` of a draw covers pixel `first + x`, in the draw's colour.
const GLSL: &str = "
    #extension GL_EXT_mesh_shader : require
    #extension GL_ARB_shader_draw_parameters : require
    layout(local_size_x = 1) in;
    layout(triangles, max_vertices = 3, max_primitives = 1) out;
    layout(push_constant) uniform Draw { uint first; };
    layout(location = 0) out vec4 tint[];
    void main() {
        SetMeshOutputsEXT(3, 1);
        float left = float(first + gl_WorkGroupID.x) / 4 - 1;
        for (int i = 0; i < 3; i++) {
            gl_MeshVerticesEXT[i].gl_Position = vec4(left + i * 0.125, i == 1 ? 1 : -1, 0, 1);
            tint[i] = gl_NumWorkGroups.x == 1 ? vec4(0, 1, 0, 1) : vec4(1, 0, 0, 1);
        }
        gl_PrimitiveTriangleIndicesEXT[0] = uvec3(0, 1, 2);
    }";

fn meshlets(gpu: &Gpu) -> TestResult<GraphicsPipeline> {
    const TINT: &str = "
        layout(location = 0) in vec4 tint;
        layout(location = 0) out vec4 color;
        void main() { color = tint; }";
    Ok(gpu.pipeline(glsl(gpu, &[(ShaderStage::Mesh, GLSL), (ShaderStage::Fragment, TINT)])?)?)
}

#[gpu_test(needs(MeshShaders))]
fn a_task_shader_waits_for_a_dispatch_and_launches_meshes(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let program = gpu.program(ProgramSource::wgsl("tasks", WGSL))?;
    let pipeline = gpu.pipeline(GraphicsPipelineDesc::new(&program))?;
    let spans = words(&gpu, [[0, 2], [3, 0], [4, 1]].as_flattened())?;
    let row = draw_row(&gpu, 8, |pass| {
        pass.bind(&pipeline)?;
        pass.buffer(0, &spans)?;
        pass.draw_mesh_tasks([3, 1, 1])?;
        store(&gpu, pass, &spans, 6)?;
        Ok(pass.draw_mesh_tasks([1, 1, 1])?)
    })?;
    assert_row(&row, &[WHITE, WHITE, BLACK, BLACK, WHITE, BLACK, WHITE, WHITE]);
    Ok(())
}

#[gpu_test(needs(MeshShaders, IndirectCount))]
fn indirect_and_counted_mesh_draws_run_their_records(t: &Test) -> TestResult {
    for gpu in [t.gpu()?, gpu_without(Capability::MultiDrawIndirect)?] {
        let (pipeline, count) = (meshlets(&gpu)?, words(&gpu, &[0])?);
        // The second record paints the first pixel of the first one's three green.
        let records = words(&gpu, [[3, 1, 1], [1, 1, 1]].as_flattened())?;
        let row = draw_row(&gpu, 8, |pass| {
            pass.bind(&pipeline)?;
            pass.push(&0_u32)?;
            pass.draw_mesh_tasks_indirect(&records)?;
            store(&gpu, pass, &count, 1)?;
            pass.push(&4_u32)?;
            Ok(pass.draw_mesh_tasks_indirect_count(&records, &count)?)
        })?;
        assert_row(&row, &[GREEN, RED, RED, BLACK, RED, RED, RED, BLACK]);
    }
    Ok(())
}

#[gpu_test(needs(MeshShaders, PipelineStatistics, ConditionalRendering))]
fn mesh_and_vertex_draws_share_a_pass_and_refuse_each_others_pipelines(t: &Test) -> TestResult {
    use CommandError::{OverLimit, WrongDraw};
    let gpu = t.gpu()?;
    let (meshes, white) = (meshlets(&gpu)?, painter(&gpu, "", "vec4f(1)")?);
    let (zeros, mut query) = (words(&gpu, &[0; 4])?, None);
    let row = draw_row(&gpu, 8, |pass| {
        pass.bind(&white)?;
        dab(pass, 7)?;
        assert_error!(pass.draw_mesh_tasks([1; 3]), Error::Command(WrongDraw { .. }), "vertex");
        pass.begin_statistics()?;
        dab(pass, 6)?;
        pass.set_scissor([0, 0], [8, 1]);
        pass.bind(&meshes)?;
        pass.push(&1_u32)?;
        pass.draw_mesh_tasks([2, 1, 1])?;
        assert_error!(pass.draw(0..3, 0..1), Error::Command(WrongDraw { .. }), "draw_mesh_tasks");
        assert_error!(pass.draw_indirect(&zeros), Error::Command(WrongDraw { .. }));
        assert_error!(pass.draw_mesh_tasks([u32::MAX, 1, 1]), Error::Command(OverLimit { .. }));
        assert_error!(pass.draw_mesh_tasks([65_535; 3]), Error::Command(OverLimit { .. }), "total");
        pass.set_condition(&zeros)?;
        pass.draw_mesh_tasks([5, 1, 1])?;
        pass.clear_condition();
        pass.bind(&white)?;
        dab(pass, 0)?;
        query = Some(pass.end_statistics()?);
        Ok(())
    })?;
    assert_row(&row, &[WHITE, RED, RED, BLACK, BLACK, BLACK, WHITE, WHITE]);
    let counted = query.expect("it was ended").statistics()?.expect("the row has been read");
    assert!(counted.input_vertices == 6 && counted.fragment_invocations >= 4, "{counted:?}");
    Ok(())
}

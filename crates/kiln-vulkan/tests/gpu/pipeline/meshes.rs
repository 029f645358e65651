//! Task and mesh stages go through the cache as any others do.

use std::fs;

use super::support::*;

const HEAD: &str = "#version 460
    #extension GL_EXT_mesh_shader : require
    taskPayloadSharedEXT vec4 tint;";

const TASK: &str = "
    layout(local_size_x = 1) in;
    layout(constant_id = 0) const float RED = 0;
    void main() { tint = vec4(RED, 0, 0, 1); EmitMeshTasksEXT(1, 1, 1); }";

/// Covers the target. Green says how many invocations it has.
const COVERING: &str = "
    layout(local_size_x_id = 1) in;
    layout(triangles, max_vertices = 3, max_primitives = 1) out;
    layout(location = 0) out vec4 colors[];
    void main() {
        SetMeshOutputsEXT(3, 1);
        for (uint i = gl_LocalInvocationIndex; i < 3; i += gl_WorkGroupSize.x) {
            gl_MeshVerticesEXT[i].gl_Position = vec4((i & 1) * 4.0 - 1, (i >> 1) * 4.0 - 1, 0, 1);
            colors[i] = tint + vec4(0, (gl_WorkGroupSize.x - 1) / 2.0, BLUE, 0);
        }
        gl_PrimitiveTriangleIndicesEXT[0] = uvec3(0, 1, 2);
    }";

const SHOW: &str =
    "@fragment fn show(@location(0) color: vec4f) -> @location(0) vec4f { return color; }";

fn write_mesh(t: &Test, blue: f32) -> TestResult {
    Ok(fs::write(t.dir().join("a.mesh"), format!("{HEAD}\n#define BLUE {blue}{COVERING}"))?)
}

/// A description that draws black.
fn meshlets(t: &Test, gpu: &Gpu) -> TestResult<Desc> {
    fs::write(t.dir().join("a.task"), format!("{HEAD}{TASK}"))?;
    write_mesh(t, 0.0)?;
    let shaders = Shaders::folder(t.dir());
    let source =
        ProgramSource::wgsl("show", SHOW).and(shaders.load("a.mesh")).and(shaders.load("a.task"));
    Ok(Desc::new(&gpu.program(source)?))
}

/// Draws a pixel with each, and between them a white one from vertices, in a strip.
fn draw(gpu: &Gpu, pipelines: &[&GraphicsPipeline]) -> TestResult<Texture> {
    let vertices = gpu.pipeline(paint(gpu.pipelines())?.topology(Topology::TriangleStrip))?;
    draw_row(gpu, 2 * pipelines.len() as u32, |pass| {
        for (pipeline, x) in pipelines.iter().zip((0..).step_by(2)) {
            dab_with(pass, &vertices, WHITE, x)?;
            pass.bind(pipeline)?;
            pass.set_scissor([x + 1, 0], [1, 1]);
            pass.draw_mesh_tasks([1; 3])?;
        }
        Ok(())
    })
}

#[gpu_test(needs(MeshShaders))]
fn constants_and_state_reach_task_and_mesh_shaders_in_every_form(t: &Test) -> TestResult {
    in_every_form(t, |gpu| {
        let red = meshlets(t, gpu)?.constant("RED", 1.0);
        let descs = [red.clone(), red.clone().constant(1, 3_u32), red.clone().cull(Cull::Front)];
        let [red, yellow, culled] = descs.map(|desc| gpu.pipeline(desc).unwrap());
        let row = draw(gpu, &[&red, &yellow, &culled])?;
        assert_row(&row, &[WHITE, RED, WHITE, [1.0, 1.0, 0.0, 1.0], WHITE, BLACK]);
        Ok(())
    })
}

#[gpu_test(needs(MeshShaders))]
fn a_mesh_pipeline_is_warmed_from_a_manifest_and_reloaded(t: &Test) -> TestResult {
    let first = t.gpu()?;
    build(first.pipelines(), meshlets(t, &first)?.constant("RED", 1.0), &rgba())?;
    let manifest = Manifest::from_bytes(&first.pipelines().manifest().to_bytes()?)?;

    let gpu = t.gpu()?;
    assert_eq!(gpu.pipelines().warm_up(&manifest).wait().ready, 1);
    t.layer().reset();
    let pipeline = build(gpu.pipelines(), meshlets(t, &gpu)?.constant("RED", 1.0), &rgba())?;
    assert_eq!(t.layer().report().pipelines, []);
    assert_row(&draw(&gpu, &[&pipeline])?, &[WHITE, RED]);

    write_mesh(t, 1.0)?;
    gpu.pipelines().reload().into_iter().try_for_each(|outcome| outcome.result)?;
    assert_row(&draw(&gpu, &[&pipeline])?, &[WHITE, [1.0, 0.0, 1.0, 1.0]]);
    Ok(())
}

#[gpu_test(needs(MeshShaders))]
fn a_mesh_shader_beyond_the_device_is_refused_by_stage(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let crowded = meshlets(t, &gpu)?.constant(1, 1_u32 << 20).name("hull");
    assert_error!(
        gpu.pipeline(crowded),
        Error::Pipeline(_),
        "hull (mesh stage)",
        "workgroup_size[0]"
    );
    let refusal =
        meshlets(t, &open_gpu(&[Capability::MeshShaders], defaults())?).map(drop).unwrap_err();
    assert!(refusal.to_string().contains(Capability::MeshShaders.name()), "{refusal}");
    assert!(t.layer().report().pipelines.is_empty());
    Ok(())
}

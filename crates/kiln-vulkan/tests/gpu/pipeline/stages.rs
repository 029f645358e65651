//! Compute, tessellation and geometry pipelines.

use ShaderStage::{Fragment, Geometry, TessControl, TessEvaluation, Vertex};

use super::support::*;

/// Hands each vertex's number on, as X.
const NUMBER: (ShaderStage, &str) =
    (Vertex, "void main() { gl_Position = vec4(gl_VertexIndex, 0, 0, 1); gl_PointSize = 1; }");

const SHOW: (ShaderStage, &str) = (
    Fragment,
    "layout(location = 0) in vec4 tint;
    layout(location = 0) out vec4 color;
    void main() { color = tint; }",
);

/// Cuts a patch into `COLUMNS` columns, and passes on how many control points it had.
const CUT: (ShaderStage, &str) = (
    TessControl,
    "layout(vertices = 1) out;
    layout(constant_id = 0) const float COLUMNS = 1;
    void main() {
        gl_out[gl_InvocationID].gl_Position = vec4(gl_PatchVerticesIn);
        gl_TessLevelOuter = float[](1, COLUMNS, 1, COLUMNS);
        gl_TessLevelInner = float[](COLUMNS, 1);
    }",
);

/// Covers the target. Red is a parabola along X, which shows how finely the patch was cut.
const CURVE: (ShaderStage, &str) = (
    TessEvaluation,
    "layout(quads, equal_spacing, cw) in;
    layout(location = 0) out vec4 tint;
    void main() {
        gl_Position = vec4(gl_TessCoord.xy * 2 - 1, 0, 1);
        tint = vec4(gl_TessCoord.x * gl_TessCoord.x, gl_in[0].gl_Position.x / 5, 0, 1);
    }",
);

/// Turns point N into a square over pixel 2N of a row of six, with N in its colour.
const SPRITE: (ShaderStage, &str) = (
    Geometry,
    "layout(points) in;
    layout(triangle_strip, max_vertices = 4) out;
    layout(location = 0) out vec4 tint;
    void main() {
        float number = gl_in[0].gl_Position.x;
        for (int corner = 0; corner < 4; corner++) {
            gl_Position = vec4((number * 2 + (corner & 1)) / 3 - 1, (corner & 2) - 1, 0, 1);
            tint = vec4(equal(vec3(number), vec3(0, 1, 2)), 1);
            EmitVertex();
        }
    }",
);

/// Passes triangles on, with red and blue swapped.
const SWAP: (ShaderStage, &str) = (
    Geometry,
    "layout(triangles) in;
    layout(triangle_strip, max_vertices = 3) out;
    layout(location = 0) in vec4 tints[];
    layout(location = 0) out vec4 tint;
    void main() {
        for (int corner = 0; corner < 3; corner++) {
            gl_Position = gl_in[corner].gl_Position;
            tint = tints[corner].bgra;
            EmitVertex();
        }
    }",
);

fn program(gpu: &Gpu, stages: &[(ShaderStage, &str)]) -> kiln_vulkan::Result<Program> {
    let source = |&(stage, text): &(ShaderStage, &str)| {
        ProgramSource::glsl(stage.to_string(), stage, format!("#version 450\n{text}"))
    };
    gpu.program(stages.iter().map(source).reduce(ProgramSource::and).expect("there is a stage"))
}

fn draw(gpu: &Gpu, desc: Desc, width: u32, vertices: u32) -> TestResult<Picture> {
    picture(&draw_row(gpu, width, |pass| {
        pass.bind(&gpu.pipeline(desc)?)?;
        Ok(pass.draw(0..vertices, 0..1)?)
    })?)
}

#[gpu_test]
fn constants_set_a_compute_pipelines_arithmetic_and_workgroup_size(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let source = "
        layout(local_size_x_id = 0) in;
        layout(constant_id = 1) const uint FACTOR = 2;
        layout(binding = 0) buffer Numbers { uint all[]; } numbers;
        void main() { numbers.all[gl_GlobalInvocationID.x] *= FACTOR; }";
    let desc = ComputePipelineDesc::new(&program(&gpu, &[(ShaderStage::Compute, source)])?);
    let numbers = gpu.buffer_from("numbers", BufferKind::Storage, &[1_u32, 2, 3, 4])?;
    let mut job = gpu.recorder()?;
    for desc in [desc.clone(), desc.constant(0, 3_u32).constant("FACTOR", 10_u32)] {
        let pipeline = gpu.compute_pipeline(desc)?;
        for _twice in 0..2 {
            job.bind_compute(&pipeline)?;
            job.buffer("numbers", &numbers)?;
            job.dispatch([1; 3])?;
        }
    }
    job.submit()?;
    assert_eq!(numbers.read()?.wait_as::<u32>()?, [400, 200, 300, 4]);
    assert_eq!(t.layer().report().calls(Call::vkCmdBindPipeline), 2);
    Ok(())
}

/// The colour of pixel `x` of 8, where `CURVE` is exact only at the edges of `columns`.
fn curve(x: u32, columns: f32, points: u8) -> Color {
    let across = (x as f32 + 0.5) / 8.0;
    let [left, right] = [0.0, 1.0].map(|edge| ((across * columns).floor() + edge) / columns);
    [left * left + (across - left) * (left + right), f32::from(points) / 5.0, 0.0, 1.0]
}

#[gpu_test(needs(Tessellation))]
fn patches_of_each_size_are_cut_as_finely_as_asked(t: &Test) -> TestResult {
    on_each_kind_of_device(t, |gpu| {
        let plain = Desc::new(&program(gpu, &[NUMBER, CUT, CURVE, SHOW])?).cull(Cull::Back);
        for (columns, points) in [(1.0, 1), (1.0, 4), (4.0, 4)] {
            let desc =
                plain.clone().topology(Topology::Patches(points)).constant("COLUMNS", columns);
            draw(gpu, desc, 8, points.into())?
                .assert_each(|x, _| unorm(curve(x, columns, points)), 1);
        }
        Ok(())
    })
}

#[gpu_test(needs(Geometry))]
fn a_geometry_stage_turns_points_into_polygons_that_can_be_culled(t: &Test) -> TestResult {
    on_each_kind_of_device(t, |gpu| {
        let desc = Desc::new(&program(gpu, &[NUMBER, SPRITE, SHOW])?).topology(Topology::Points);
        let sprites = [RED, BLACK, GREEN, BLACK, BLUE, BLACK].map(unorm);
        draw(gpu, desc.clone().cull(Cull::Back), 6, 3)?.assert_each(|x, _| sprites[x as usize], 0);
        draw(gpu, desc.cull(Cull::Front), 6, 3)?.assert_all(unorm(BLACK), 0);
        Ok(())
    })
}

#[gpu_test(needs(Tessellation, Geometry))]
fn all_five_graphics_stages_run_together(t: &Test) -> TestResult {
    on_each_kind_of_device(t, |gpu| {
        let desc = Desc::new(&program(gpu, &[NUMBER, CUT, CURVE, SWAP, SHOW])?);
        let swapped = |x, _| {
            let [r, g, b, a] = curve(x, 2.0, 3);
            unorm([b, g, r, a])
        };
        let desc = desc.topology(Topology::Patches(3)).constant("COLUMNS", 2.0);
        draw(gpu, desc, 8, 3)?.assert_each(swapped, 1);
        Ok(())
    })
}

#[gpu_test]
fn a_device_without_those_stages_names_them(t: &Test) -> TestResult {
    let gpu = open_gpu(&[Capability::Tessellation, Capability::Geometry], defaults())?;
    let refusal = program(&gpu, &[NUMBER, CUT, CURVE, SWAP, SHOW]);
    assert_error!(refusal, Error::MissingCapabilities { .. }, "tessellation", "geometry");
    assert!(t.layer().report().pipelines.is_empty());
    Ok(())
}

#[gpu_test(needs(Tessellation, Geometry))]
fn primitives_must_fit_the_stage_that_takes_them(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let register = |stages: &[_], topology| {
        gpu.pipeline(Desc::new(&program(&gpu, stages)?).topology(topology))
    };
    let (tessellated, patches) = ([NUMBER, CUT, CURVE, SHOW], Topology::Patches(3));
    assert_error!(register(&tessellated, Topology::Triangles), Error::Pipeline(_), "Patches");
    assert_error!(register(&tessellated, Topology::Patches(255)), Error::Pipeline(_), "at most");
    assert_error!(register(&[NUMBER, SPRITE, SHOW], Topology::Lines), Error::Pipeline(_), "Points");
    assert_error!(register(&[NUMBER, CUT, CURVE, SPRITE, SHOW], patches), _, "Points");

    // Points need a size from whichever stage makes them.
    let dots = CURVE.1.replace("cw", "point_mode");
    let sparks = SPRITE.1.replace("triangle_strip", "points");
    let refusal = register(&[NUMBER, CUT, (TessEvaluation, &dots), SHOW], patches);
    assert_error!(refusal, Error::Pipeline(_), "gl_PointSize");
    let refusal = register(&[NUMBER, (Geometry, &sparks), SHOW], Topology::Points);
    assert_error!(refusal, Error::Pipeline(_), "gl_PointSize");
    assert!(t.layer().report().pipelines.is_empty());

    let sparks = sparks.replace("EmitVertex", "gl_PointSize = 1; EmitVertex");
    request(gpu.pipelines(), &register(&[NUMBER, (Geometry, &sparks), SHOW], Topology::Points)?)?
        .wait()?;
    Ok(())
}

//! Constants that size things, or that others derive from: each takes effect, and is checked at the
//! pipeline's value.

use std::fs;

use super::support::*;

const DERIVED: &str = "
    @group(0) @binding(0) var<storage, read_write> out: array<u32, 2>;
    override A: u32 = 2;
    override B: u32 = A * 10;
    @compute @workgroup_size(1) fn main() { out[0] = A; out[1] = B; }";

const SIZED_BLOCK: &str = "#version 450
    layout(constant_id = 0) const int N = 8;
    layout(binding = 0) buffer Counts { uint counts[N]; };
    void main() { counts[N - 1] = N; }";

fn glsl_job(gpu: &Gpu, text: &str) -> TestResult<ComputePipelineDesc<Program>> {
    let program = gpu.program(ProgramSource::glsl("job", ShaderStage::Compute, text))?;
    Ok(ComputePipelineDesc::new(&program))
}

/// What one workgroup leaves in a buffer of `words` zeros.
fn run(gpu: &Gpu, pipeline: &ComputePipeline, words: usize) -> kiln_vulkan::Result<Vec<u32>> {
    let out = gpu.buffer_from("out", BufferKind::Storage, &vec![0_u32; words][..])?;
    let mut job = gpu.recorder()?;
    job.bind_compute(pipeline)?;
    job.buffer(0, &out)?;
    job.dispatch([1; 3])?;
    job.submit()?;
    out.read()?.wait_as()
}

#[gpu_test]
fn a_derived_override_follows_unless_it_is_set_itself(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let plain = ComputePipelineDesc::new(&gpu.program(ProgramSource::wgsl("derived", DERIVED))?);
    let three = plain.clone().constant("A", 3_u32);
    for (desc, expected) in
        [(plain, [2, 20]), (three.clone(), [3, 30]), (three.constant("B", 20_u32), [3, 20])]
    {
        assert_eq!(run(&gpu, &gpu.compute_pipeline(desc)?, 2)?, expected);
    }
    Ok(())
}

#[gpu_test]
fn a_buffer_is_checked_at_the_pipelines_size(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let desc = glsl_job(&gpu, SIZED_BLOCK)?;
    let sized = |n: i32| gpu.compute_pipeline(desc.clone().constant("N", n));
    assert_eq!(run(&gpu, &sized(4)?, 4)?, [0, 0, 0, 4]);
    assert_error!(run(&gpu, &sized(64)?, 8), Error::Binding(_), "256");
    Ok(())
}

#[gpu_test]
fn a_workgroup_and_its_memory_are_checked_at_the_pipelines_size(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let text = "#version 450
        layout(constant_id = 0) const int WIDTH = 4;
        layout(constant_id = 1) const int TILE = 1000000;
        layout(local_size_x_id = 0) in;
        layout(binding = 0) buffer Out { uint invocations, width; };
        shared uint tile[TILE];
        void main() {
            tile[gl_LocalInvocationIndex] = 1;
            atomicAdd(invocations, tile[gl_LocalInvocationIndex]);
            width = WIDTH;
        }";
    let desc = glsl_job(&gpu, text)?.constant("WIDTH", 8);
    let sized = |name, value: i32| {
        gpu.compute_pipeline(desc.clone().constant("TILE", 8).constant(name, value))
    };
    assert_eq!(run(&gpu, &sized("TILE", 8)?, 2)?, [8, 8]);
    assert_error!(gpu.compute_pipeline(desc.clone()), _, "workgroup memory is 4000000");
    assert_error!(sized("TILE", 500_000), _, "workgroup memory is 2000000");
    assert_error!(sized("WIDTH", 100_000), _, "workgroup_size[0] is 100000");
    Ok(())
}

#[gpu_test]
fn a_descriptor_array_has_the_pipelines_length_and_so_does_its_fallback(t: &Test) -> TestResult {
    const VERTEX: &str = "#version 450
        layout(constant_id = 0) const int N = 1;
        layout(binding = 1) uniform sampler2D depths[N];
        void main() {
            float depth = textureLod(depths[N - 1], vec2(0), 0).r;
            gl_Position = vec4((gl_VertexIndex & 1) * 4 - 1, (gl_VertexIndex >> 1) * 4 - 1, depth * 2 - 1, 1);
        }";
    const FRAGMENT: &str = "#version 450
        layout(constant_id = 0) const int N = 1;
        layout(binding = 0) uniform sampler2D maps[N];
        layout(location = 0) out vec4 color;
        void main() { color = texture(maps[N - 1], vec2(0)); }";
    let gpu = open_gpu(SHORTCUTS, defaults().fallback_on_failure(true).fallback_color(WHITE))?;
    let source = ProgramSource::glsl("v", ShaderStage::Vertex, VERTEX).and(ProgramSource::glsl(
        "f",
        ShaderStage::Fragment,
        FRAGMENT,
    ));
    let (desc, sampler) = (Desc::new(&gpu.program(source)?), gpu.sampler(SamplerDesc::NEAREST)?);
    let row = draw_row(&gpu, 4, |pass| {
        for (x, length) in (0..).zip([1, 2, 3, 4]) {
            if length == 4 {
                fail_next_build(t);
            }
            pass.bind(&gpu.pipeline(desc.clone().constant("N", length))?)?;
            // Any other element gives a depth that is clipped.
            for (element, color) in (0..=x).zip([RED, GREEN, BLUE, BLACK]) {
                let depth = if element == x { [0.75; 4] } else { BLACK };
                pass.texture(Slot::new(0, 0).element(element), &solid(&gpu, color)?, &sampler)?;
                pass.texture(Slot::new(0, 1).element(element), &solid(&gpu, depth)?, &sampler)?;
            }
            dab(pass, x)?;
        }
        Ok(())
    })?;
    assert_row(&row, &[RED, GREEN, BLUE, WHITE]);
    assert_error!(gpu.pipeline(desc.constant("N", 100_000_000)), Error::Layout(_));
    Ok(())
}

#[gpu_test]
fn they_survive_a_reload_and_a_manifest(t: &Test) -> TestResult {
    fs::write(t.dir().join("derived.wgsl"), DERIVED)?;
    let play = |gpu: &Gpu| -> TestResult<_> {
        let derived = gpu.program(Shaders::folder(t.dir()).load("derived.wgsl"))?;
        let derived = ComputePipelineDesc::new(&derived).constant("A", 3_u32);
        let sized = glsl_job(gpu, SIZED_BLOCK)?.constant("N", 2);
        Ok([gpu.compute_pipeline(derived)?, gpu.compute_pipeline(sized)?])
    };
    let results = |gpu, pipelines: &[_; 2]| pipelines.each_ref().map(|it| run(gpu, it, 2).unwrap());

    let gpu = t.gpu()?;
    let pipelines = play(&gpu)?;
    // At the default, this edit changes nothing.
    fs::write(t.dir().join("derived.wgsl"), DERIVED.replace("A * 10", "A * A * 5"))?;
    gpu.pipelines().reload().into_iter().try_for_each(|outcome| outcome.result)?;
    assert_eq!(results(&gpu, &pipelines), [[3, 45], [0, 2]]);

    let manifest = Manifest::from_bytes(&gpu.pipelines().manifest().to_bytes()?)?;
    let warm = t.gpu()?;
    assert_eq!(warm.pipelines().warm_up(&manifest).wait().ready, 2);
    t.layer().reset();
    assert_eq!((results(&warm, &play(&warm)?), compiles(t)), ([vec![3, 45], vec![0, 2]], 0));
    Ok(())
}

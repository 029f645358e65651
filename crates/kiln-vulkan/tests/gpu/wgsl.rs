//! The changes that kiln-shader makes to naga's output, run on a device.

use crate::support::*;

/// Declares `results`, and starts a `main` in which `i` counts to 8.
const MAIN: &str = "
    @group(0) @binding(0) var<storage, read_write> results: array<u32, 8>;
    @compute @workgroup_size(8) fn main(@builtin(local_invocation_index) i: u32)";

fn program(gpu: &Gpu, declarations: &str, body: &str) -> TestResult<Program> {
    Ok(gpu.program(ProgramSource::wgsl("test", format!("{declarations} {MAIN} {{ {body} }}")))?)
}

fn run(
    gpu: &Gpu,
    desc: ComputePipelineDesc<Program>,
    bind: impl FnOnce(&mut Recorder) -> kiln_vulkan::Result<()>,
) -> TestResult<Vec<u32>> {
    let results = gpu.buffer(BufferDesc::new(BufferKind::Storage, 32))?;
    let mut recorder = gpu.recorder()?;
    recorder.bind_compute(&gpu.compute_pipeline(desc)?)?;
    recorder.buffer("results", &results)?;
    bind(&mut recorder)?;
    recorder.dispatch([1, 1, 1])?;
    recorder.submit()?;
    Ok(results.read()?.wait_as()?)
}

#[gpu_test]
fn overrides_keep_their_defaults_until_a_pipeline_sets_them(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let declarations =
        "override STEP = 2u; override BIAS: i32; override SCALE = 1.0; override ODD = false;";
    let body = "results[i] = u32(i32(f32(i * STEP) * SCALE) + BIAS) + u32(ODD);";
    let plain = ComputePipelineDesc::new(&program(&gpu, declarations, body)?);
    assert_eq!(run(&gpu, plain.clone(), |_| Ok(()))?, [0, 2, 4, 6, 8, 10, 12, 14]);

    let set = plain.constant("STEP", 20_u32).constant("SCALE", 0.5_f32);
    let set = set.constant("BIAS", 100).constant("ODD", true);
    assert_eq!(run(&gpu, set, |_| Ok(()))?, [101, 111, 121, 131, 141, 151, 161, 171]);
    Ok(())
}

#[gpu_test]
fn structs_pass_whole_through_workgroup_memory(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let declarations = "
        struct Cell { tag: u32, pair: array<vec3u, 2> }
        var<workgroup> cells: array<Cell, 8>;";
    let body = "
        cells[i] = Cell(i, array(vec3u(), vec3u(0, 0, 10 * i)));
        workgroupBarrier();
        let opposite = cells[7 - i];
        results[i] = opposite.tag + opposite.pair[1].z;";
    let desc = ComputePipelineDesc::new(&program(&gpu, declarations, body)?);
    assert_eq!(run(&gpu, desc, |_| Ok(()))?, [77, 66, 55, 44, 33, 22, 11, 0]);
    Ok(())
}

#[gpu_test(needs(Bindless))]
fn each_invocation_passes_its_own_texture_to_a_function(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let tables = gpu.bindless()?;
    let mut slots = Vec::new();
    let values = [3_u32, 1, 4, 15, 9, 2, 6, 5];
    for value in values {
        let texture = gpu.texture(TextureDesc::d2(Format::R32Uint, 1, 1))?;
        texture.write(&[value])?;
        slots.push(tables.index(tables.add(&texture)?)?);
    }
    let slots = gpu.buffer_from("slots", BufferKind::Storage, &slots)?;

    let declarations = "
        @group(0) @binding(1) var<storage> slots: array<u32>;
        @group(1) @binding(0) var textures: binding_array<texture_2d<u32>>;
        fn texel(of_texture: texture_2d<u32>) -> u32 { return textureLoad(of_texture, vec2u(), 0).r; }";
    let program = program(&gpu, declarations, "results[i] = texel(textures[slots[i]]);")?;
    let results = run(&gpu, ComputePipelineDesc::new(&program), |recorder| {
        recorder.buffer("slots", &slots)?;
        recorder.set(1, &tables)
    })?;
    assert_eq!(results, values);
    Ok(())
}

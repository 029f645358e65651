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

#[gpu_test]
fn an_override_reaches_the_sizes_and_values_that_derive_from_it(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let declarations =
        "override N = 2u; override TENS = N * 10; var<workgroup> ring: array<u32, N>;";
    let body = "
        if i < N { ring[i] = TENS + i; }
        workgroupBarrier();
        results[i] = ring[i % N];";
    let plain = ComputePipelineDesc::new(&program(&gpu, declarations, body)?);
    let three = plain.clone().constant("N", 3_u32);
    assert_eq!(run(&gpu, plain, |_| Ok(()))?, [20, 21, 20, 21, 20, 21, 20, 21]);
    assert_eq!(run(&gpu, three.clone(), |_| Ok(()))?, [30, 31, 32, 30, 31, 32, 30, 31]);
    let both = three.constant("TENS", 20_u32);
    assert_eq!(run(&gpu, both, |_| Ok(()))?, [20, 21, 22, 20, 21, 22, 20, 21]);
    Ok(())
}

#[gpu_test]
fn a_function_writes_through_a_pointer_to_part_of_a_variable(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let declarations = "
        struct Ray { near: u32, far: array<u32, 2> }
        var<private> totals: array<u32, 2>;
        fn grow(value: ptr<function, u32>, by: u32) -> u32 { *value += by; return *value; }
        fn grow_far(ray: ptr<function, Ray>, i: u32) { _ = grow(&(*ray).far[i % 2], 10); }
        fn count(total: ptr<private, u32>) { *total += 1000; }";
    let body = "
        var ray = Ray(i, array(0, 0));
        let near = grow(&ray.near, 1);
        grow_far(&ray, i);
        count(&totals[i / 4]);
        results[i] = totals[1] + 100 * near + ray.far[1] + ray.near;";
    let desc = ComputePipelineDesc::new(&program(&gpu, declarations, body)?);
    assert_eq!(run(&gpu, desc, |_| Ok(()))?, [101, 212, 303, 414, 1505, 1616, 1707, 1818]);
    Ok(())
}

#[gpu_test]
fn a_discarded_pixel_still_serves_its_neighbours_derivative(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let declarations = "
        fn shade(x: f32) -> vec4f {
            var value = 0.0;
            if u32(x) % 2 == 0 { discard; }
            for (var n = 0; n < i32(x); n++) { value += 1; }
            return vec4f(0, f32(dpdxFine(value + 7) == 1), 0, 1);
        }";
    let pipeline = painter(&gpu, declarations, "shade(at.x)")?;
    let row = draw_row(&gpu, 4, |pass| {
        pass.bind(&pipeline)?;
        Ok(pass.draw(0..3, 0..1)?)
    })?;
    assert_row(&row, &[BLACK, GREEN, BLACK, GREEN]);
    Ok(())
}

#[gpu_test]
fn the_sample_mask_is_read_and_written(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let source = format!(
        "{COVER} struct Out {{ @location(0) color: vec4f, @builtin(sample_mask) mask: u32 }}
        override KEPT: u32;
        @fragment fn fs(@builtin(sample_mask) covered: u32) -> Out {{
            return Out(vec4f(1), covered & KEPT);
        }}"
    );
    let plain = GraphicsPipelineDesc::new(&gpu.program(ProgramSource::wgsl("mask", source))?);
    let resolved = canvas(&gpu, 4, 1)?;
    let desc = TextureDesc::d2(Format::Rgba8Unorm, 4, 1).usage(TextureUsage::ATTACHMENT);
    let samples = gpu.texture(desc.samples(Samples::X4))?;
    let mut recorder = gpu.recorder()?;
    let mut pass = recorder.render(&cleared(&samples).resolve(&resolved))?;
    for (x, kept) in (0..).zip([0b1111_u32, 0b0111, 0b0001, 0]) {
        pass.bind(&gpu.pipeline(plain.clone().constant("KEPT", kept))?)?;
        dab(&mut pass, x)?;
    }
    recorder.submit()?;
    let picture = picture(&resolved)?;
    let white_samples = picture.pixels().map(|pixel| (f32::from(pixel[0]) / 63.75).round());
    assert_eq!(Vec::from_iter(white_samples), [4.0, 3.0, 1.0, 0.0]);
    Ok(())
}

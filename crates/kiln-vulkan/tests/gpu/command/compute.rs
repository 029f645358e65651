//! Dispatches, and draws that depend on them.

use crate::support::*;

/// Turns each number `n` into `2n + 1`, so a missing or overlapping dispatch shows.
const STEP: &str = "
    @group(GROUP) @binding(0) var<storage, read_write> numbers: array<u32>;
    @compute @workgroup_size(1) fn step(@builtin(global_invocation_id) id: vec3u) {
        numbers[id.x] = numbers[id.x] * 2 + 1;
    }";

fn step(gpu: &Gpu, group: u32) -> TestResult<ComputePipeline> {
    compute(gpu, &STEP.replace("GROUP", &group.to_string()))
}

#[gpu_test]
fn dispatches_run_in_order_through_slots_and_sets(t: &Test) -> TestResult {
    for gpu in with_and_without_push_descriptors(t)? {
        let numbers = gpu.buffer_from("numbers", BufferKind::Storage, &[0_u32, 1, 2])?;
        let set = gpu.bind_set("numbers");
        set.buffer(0, &numbers)?;

        let mut job = gpu.recorder()?;
        job.bind_compute(&step(&gpu, 0)?)?;
        job.buffer("numbers", &numbers)?;
        job.dispatch([3, 1, 1])?;
        job.dispatch([2, 1, 1])?;
        job.bind_compute(&step(&gpu, 1)?)?;
        job.set(1, &set)?;
        job.dispatch([1, 1, 1])?;
        let result = job.read_buffer(&numbers)?;
        job.submit()?;
        assert_eq!(result.wait_as::<u32>()?, [7, 7, 5]);
    }
    Ok(())
}

#[gpu_test]
fn an_indirect_dispatch_reads_what_the_dispatch_before_wrote(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let groups = gpu.buffer_from("groups", BufferKind::Storage, &[1_u32, 0, 0])?;
    let numbers = gpu.buffer_from("numbers", BufferKind::Storage, &[5_u32; 4])?;
    let mut job = gpu.recorder()?;
    job.bind_compute(&step(&gpu, 0)?)?;
    job.buffer(0, &groups)?;
    job.dispatch([3, 1, 1])?;
    job.buffer(0, &numbers)?;
    job.dispatch_indirect(&groups)?;
    job.submit()?;
    assert_eq!(numbers.read()?.wait_as::<u32>()?, [11, 11, 11, 5]);
    Ok(())
}

#[gpu_test]
fn a_storage_image_written_in_mid_pass_is_sampled_by_the_next_draw(t: &Test) -> TestResult {
    const FILL: &str = "
        @group(0) @binding(1) var written: texture_storage_2d<rgba8unorm, write>;
        var<immediate> color: vec4f;
        @compute @workgroup_size(1) fn fill() { textureStore(written, vec2(0), color); }";
    for gpu in with_and_without_push_descriptors(t)? {
        let desc = TextureDesc::d2(Format::Rgba8Unorm, 1, 1).usage(TextureUsage::STORAGE);
        let (image, fill) = (gpu.texture(desc)?, compute(&gpu, FILL)?);
        let declaration = "@group(0) @binding(0) var shown: texture_2d<f32>;";
        let show = painter(&gpu, declaration, "textureLoad(shown, vec2(0), 0)")?;
        let row = draw_row(&gpu, 3, |pass| {
            pass.bind(&show)?;
            pass.bind_compute(&fill)?;
            pass.image("shown", &image)?;
            pass.image("written", &image)?;
            for (x, color) in [(0, RED), (1, GREEN)] {
                pass.push(&color)?;
                pass.dispatch([1, 1, 1])?;
                dab(pass, x)?;
            }
            Ok(())
        })?;
        assert_row(&row, &[RED, GREEN, BLACK]);
    }
    Ok(())
}

#[gpu_test]
fn a_refused_dispatch_says_why_and_leaves_the_recorder_usable(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let fixed = gpu.buffer_from("fixed", BufferKind::Static, &[1_u32])?;
    let numbers = gpu.buffer_from("numbers", BufferKind::Storage, &[1_u32])?;
    let mut job = gpu.recorder()?;
    assert_error!(
        job.dispatch([1; 3]),
        Error::Pipeline(kiln_vulkan::PipelineError::NoComputePipeline)
    );
    job.bind_compute(&step(&gpu, 0)?)?;
    job.buffer(0, &fixed)?;
    assert_error!(job.dispatch([1; 3]), Error::Binding(_), "`fixed`", "BufferKind::Storage");
    job.buffer(0, &numbers)?;
    assert_error!(job.dispatch([1, u32::MAX, 1]), Error::Command(CommandError::OverLimit { .. }));
    assert_error!(job.dispatch_indirect(&numbers), Error::Resource(_), "`numbers`");
    job.dispatch([1; 3])?;
    job.submit()?;
    assert_eq!(numbers.read()?.wait_as::<u32>()?, [3]);
    Ok(())
}

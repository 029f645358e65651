//! Self-tests of the other queues.

use anyhow::ensure;
use kiln_vulkan::prelude::*;
use kiln_vulkan::{Access, QueueKind, Transition};

use super::canvas::{BLUE, GREEN};
use super::resources::expect_texels;

/// A word is written on the main queue, changed on the compute queue, and read back on the first.
pub(super) fn async_compute(gpu: &Gpu) -> anyhow::Result<()> {
    const SOURCE: &str = "
        @group(0) @binding(0) var<storage, read_write> word: u32;
        @compute @workgroup_size(1) fn triple() { word *= 3; }";
    let program = gpu.program(ProgramSource::wgsl("self-test", SOURCE))?;
    let word = gpu.buffer(BufferDesc::new(BufferKind::Storage, 4))?;
    let mut recorder = gpu.recorder()?;
    recorder.fill_buffer(&word, 7)?;
    if gpu.capabilities().has(Capability::AsyncCompute) {
        let written = Access::storage_write(ShaderStages::COMPUTE);
        recorder.fork_queues(&[Transition::buffer(&word, written)])?;
        let fork = recorder.queue_point();
        recorder.continue_on(QueueKind::Compute, Some(fork))?;
    }
    recorder.bind_compute(&gpu.compute_pipeline(ComputePipelineDesc::new(&program))?)?;
    recorder.buffer(0, &word)?;
    recorder.dispatch([1; 3])?;
    recorder.submit()?;
    let words: Vec<u32> = word.read()?.wait_as()?;
    ensure!(words == [21], "read {words:?}, expected [21]");
    Ok(())
}

/// A texture that is large enough to be streamed is drawn with at once.
pub(super) fn transfer(gpu: &Gpu) -> anyhow::Result<()> {
    let texture = gpu.texture(TextureDesc::d2(Format::Rgba8Unorm, 256, 256))?;
    texture.write(&[GREEN, BLUE].repeat(128 * 256))?;
    expect_texels(gpu, &texture, &[GREEN, BLUE])
}

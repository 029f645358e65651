//! A compute job with no window: how many Collatz steps take each number to 1.

use kiln_vulkan::prelude::*;

const SHADER: &str = "
    @group(0) @binding(0) var<storage, read_write> numbers: array<u32>;

    @compute @workgroup_size(1) fn count_steps(@builtin(global_invocation_id) id: vec3u) {
        var steps = 0u;
        for (var n = numbers[id.x]; n > 1; n = select(n / 2, 3 * n + 1, n % 2 == 1)) {
            steps += 1;
        }
        numbers[id.x] = steps;
    }";

fn main() -> kiln_vulkan::Result<()> {
    let gpu = Gpu::new(GpuOptions::default())?;
    let program = gpu.program(ProgramSource::wgsl("collatz", SHADER))?;
    let numbers = gpu.buffer_from("numbers", BufferKind::Storage, &[1_u32, 6, 27, 97])?;

    let mut job = gpu.recorder()?;
    job.bind_compute(&gpu.compute_pipeline(ComputePipelineDesc::new(&program))?)?;
    job.buffer("numbers", &numbers)?;
    job.dispatch([4, 1, 1])?;
    job.submit()?;

    let steps: Vec<u32> = numbers.read()?.wait_as()?;
    println!("1, 6, 27 and 97 take {steps:?} steps");
    assert_eq!(steps, [0, 8, 111, 118]);
    Ok(())
}

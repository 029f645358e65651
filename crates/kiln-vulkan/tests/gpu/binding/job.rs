//! Small GLSL compute shaders that report what they see.

use crate::support::*;

/// It runs `body` once, which may use `declarations`, and write `uint seen[4]` at binding 0.
pub(crate) fn job(
    gpu: &Gpu,
    declarations: &str,
    body: &str,
) -> kiln_vulkan::Result<ComputePipeline> {
    let source = format!(
        "#version 460
        #extension GL_EXT_nonuniform_qualifier : enable
        #extension GL_EXT_samplerless_texture_functions : enable
        {declarations}
        layout(binding = 0) buffer Seen {{ uint seen[4]; }};
        void main() {{ {body} }}"
    );
    let program = gpu.program(ProgramSource::glsl("job", ShaderStage::Compute, source))?;
    gpu.compute_pipeline(ComputePipelineDesc::new(&program))
}

/// Submits what `record` records, and returns what its jobs have seen.
pub(crate) fn seen_by(
    gpu: &Gpu,
    record: impl FnOnce(&mut Commands) -> kiln_vulkan::Result<()>,
) -> kiln_vulkan::Result<Vec<u32>> {
    let (seen, mut recorder) =
        (gpu.buffer(BufferDesc::new(BufferKind::Storage, 16))?, gpu.recorder()?);
    recorder.buffer(0, &seen)?;
    record(&mut recorder)?;
    recorder.submit()?;
    seen.read()?.wait_as()
}

pub(crate) fn run(commands: &mut Commands, job: &ComputePipeline) -> kiln_vulkan::Result<()> {
    commands.bind_compute(job)?;
    commands.dispatch([1; 3])
}

pub(crate) fn number(gpu: &Gpu, kind: BufferKind, value: u32) -> kiln_vulkan::Result<Buffer> {
    gpu.buffer_from("number", kind, &[value])
}

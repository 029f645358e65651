//! Programs in GLSL, devices that lack something, and interrupting a pass.

pub(super) use kiln_vulkan::ResourceError;

pub(super) use crate::support::*;

/// The usual fullscreen triangle of Vulkan's tutorials.
pub(super) const FULLSCREEN: &str = "
    layout(location = 0) out vec2 uv;
    void main() {
        uv = vec2((gl_VertexIndex << 1) & 2, gl_VertexIndex & 2);
        gl_Position = vec4(uv * 2 - 1, 0, 1);
    }";

pub(super) fn glsl(
    gpu: &Gpu,
    stages: &[(ShaderStage, &str)],
) -> TestResult<GraphicsPipelineDesc<Program>> {
    let source = |&(stage, text): &(ShaderStage, &str)| {
        ProgramSource::glsl(stage.to_string(), stage, format!("#version 450\n{text}"))
    };
    let source = stages.iter().map(source).reduce(ProgramSource::and).expect("there is a stage");
    Ok(GraphicsPipelineDesc::new(&gpu.program(source)?))
}

pub(super) fn fullscreen(gpu: &Gpu, fragment: &str) -> TestResult<GraphicsPipelineDesc<Program>> {
    glsl(gpu, &[(ShaderStage::Vertex, FULLSCREEN), (ShaderStage::Fragment, fragment)])
}

pub(super) fn gpu_without(capability: Capability) -> TestResult<Gpu> {
    Ok(Gpu::new(GpuOptions::default().device(DeviceOptions::default().disable(capability)))?)
}

pub(super) fn attachment(gpu: &Gpu, desc: TextureDesc) -> TestResult<Texture> {
    Ok(gpu.texture(desc.usage(TextureUsage::ATTACHMENT))?)
}

pub(super) fn words(gpu: &Gpu, words: &[u32]) -> TestResult<Buffer> {
    Ok(gpu.buffer_from("words", BufferKind::Storage, words)?)
}

/// Has a shader set the first word of `buffer`, which suspends a pass.
pub(super) fn store(gpu: &Gpu, commands: &mut Commands, buffer: &Buffer, value: u32) -> TestResult {
    let source = "
        @group(0) @binding(7) var<storage, read_write> first: u32;
        var<immediate> value: u32;
        @compute @workgroup_size(1) fn set_first() { first = value; }";
    commands.bind_compute(&compute(gpu, source)?)?;
    commands.buffer(7, buffer)?;
    commands.push(&value)?;
    Ok(commands.dispatch([1; 3])?)
}

//! Drawing a few pixels and reading them back.

pub(crate) use kiln_testkit::prelude::*;
pub(crate) use kiln_vulkan::prelude::*;
pub(crate) use kiln_vulkan::{BindingError, CommandError, Error};

pub(crate) type Color = [f32; 4];

pub(crate) const RED: Color = [1.0, 0.0, 0.0, 1.0];
pub(crate) const GREEN: Color = [0.0, 1.0, 0.0, 1.0];
pub(crate) const BLUE: Color = [0.0, 0.0, 1.0, 1.0];
pub(crate) const WHITE: Color = [1.0; 4];

/// A vertex shader whose three vertices cover the target.
pub(crate) const COVER: &str = "
    @vertex fn cover(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
        return vec4f(f32(i & 1) * 4 - 1, f32(i >> 1) * 4 - 1, 0, 1);
    }";

pub(crate) fn unorm(color: Color) -> [u8; 4] {
    color.map(|channel| (channel * 255.0).round() as u8)
}

/// An RGBA8 texture to draw to.
pub(crate) fn canvas(gpu: &Gpu, width: u32, height: u32) -> TestResult<Texture> {
    let desc = TextureDesc::d2(Format::Rgba8Unorm, width, height).name("canvas");
    Ok(gpu.texture(desc.usage(TextureUsage::ATTACHMENT))?)
}

/// A texture of one texel.
pub(crate) fn solid(gpu: &Gpu, color: Color) -> TestResult<Texture> {
    let texture = gpu.texture(TextureDesc::d2(Format::Rgba8Unorm, 1, 1).name("solid"))?;
    texture.write(&unorm(color))?;
    Ok(texture)
}

pub(crate) fn cleared(canvas: &Texture) -> RenderTarget<'_> {
    RenderTarget::new().color(canvas, Load::Clear(BLACK))
}

/// Covers the target with `color`, a WGSL expression that may use `declarations` and the pixel `at`.
pub(crate) fn painter(gpu: &Gpu, declarations: &str, color: &str) -> TestResult<GraphicsPipeline> {
    let source = format!(
        "{declarations} {COVER}
        @fragment fn paint(@builtin(position) at: vec4f) -> @location(0) vec4f {{ return {color}; }}"
    );
    let program = gpu.program(ProgramSource::wgsl("painter", source))?;
    Ok(gpu.pipeline(GraphicsPipelineDesc::new(&program))?)
}

pub(crate) fn compute(gpu: &Gpu, source: &str) -> TestResult<ComputePipeline> {
    let program = gpu.program(ProgramSource::wgsl("job", source))?;
    Ok(gpu.compute_pipeline(ComputePipelineDesc::new(&program))?)
}

/// Draws three vertices, to pixel `x` of the top row alone.
pub(crate) fn dab(pass: &mut Pass<'_>, x: u32) -> kiln_vulkan::Result<()> {
    pass.set_scissor([x, 0], [1, 1]);
    pass.draw(0..3, 0..1)
}

pub(crate) fn picture(canvas: &Texture) -> TestResult<Picture> {
    let [width, height] = canvas.size();
    Ok(Picture::rgba8(width, height, canvas.read()?.wait()?))
}

/// Submits one pass over a black row of pixels, and returns that row without waiting.
pub(crate) fn draw_row(
    gpu: &Gpu,
    width: u32,
    draw: impl FnOnce(&mut Pass<'_>) -> TestResult,
) -> TestResult<Texture> {
    let (row, mut recorder) = (canvas(gpu, width, 1)?, gpu.recorder()?);
    draw(&mut recorder.render(&cleared(&row))?)?;
    recorder.submit()?;
    Ok(row)
}

#[track_caller]
pub(crate) fn assert_row(row: &Texture, expected: &[Color]) {
    let actual: Vec<_> = picture(row).expect("the row is readable").pixels().collect();
    assert_eq!(actual, expected.iter().copied().map(unorm).collect::<Vec<_>>());
}

/// A GPU as the driver offers it, and one that must take per-draw sets from pools.
pub(crate) fn with_and_without_push_descriptors(t: &Test) -> TestResult<[Gpu; 2]> {
    let pooled = DeviceOptions::default().disable(Capability::PushDescriptors);
    Ok([t.gpu()?, Gpu::new(GpuOptions::default().device(pooled))?])
}

/// Asserts that `$result` is an error of that shape whose message has each of the words.
macro_rules! assert_error {
    ($result:expr, $pattern:pat $(, $word:expr)*) => {{
        let error = $result.map(drop).expect_err("the call is refused");
        assert!(matches!(error, $pattern), "{error:?}");
        $(assert!(error.to_string().contains($word), "{error}");)*
    }};
}
pub(crate) use assert_error;

/// A GPU on which what would be warned of is an error.
pub(crate) fn denying_mistakes() -> TestResult<Gpu> {
    let pipelines = PipelineCacheOptions::default().deny_mistakes(true);
    Ok(Gpu::new(GpuOptions::default().pipelines(pipelines))?)
}

/// Lets whatever has been submitted finish, without Kiln noticing.
#[expect(unsafe_code, reason = "it asks Vulkan directly")]
pub(crate) fn let_the_gpu_finish(gpu: &Gpu) -> TestResult {
    // SAFETY: no other thread uses the device.
    Ok(unsafe { gpu.device().raw().device_wait_idle() }?)
}

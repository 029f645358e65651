//! A graph with a few small pipelines, and ways to read back what they draw.

pub(crate) use kiln_graph::prelude::*;
pub(crate) use kiln_graph::{Error, GraphStats};
pub(crate) use kiln_testkit::prelude::*;

/// Checks that a result is an error that matches a pattern, and whose message has some text.
macro_rules! assert_error {
    ($result:expr, $pattern:pat, $text:expr) => {{
        let error = $result.unwrap_err();
        assert!(matches!(error, $pattern) && error.to_string().contains($text), "{error}");
    }};
}
pub(crate) use assert_error;

pub(crate) type Color = [f32; 4];

pub(crate) const RED: Color = [1.0, 0.0, 0.0, 1.0];
pub(crate) const GREEN: Color = [0.0, 1.0, 0.0, 1.0];
pub(crate) const BLUE: Color = [0.0, 0.0, 1.0, 1.0];
pub(crate) const YELLOW: Color = [1.0, 1.0, 0.0, 1.0];

/// Three vertices that cover the target, at a tenth of the instance's number in depth.
const COVER: &str = "
    @vertex fn cover(@builtin(vertex_index) i: u32, @builtin(instance_index) z: u32)
        -> @builtin(position) vec4f {
        return vec4f(f32(i & 1) * 4 - 1, f32(i >> 1) * 4 - 1, f32(z) / 10, 1);
    }";

/// A pipeline that covers its target, with the fragment shader in `source` if there is one.
pub(crate) fn covering(gpu: &Gpu, source: &str) -> TestResult<GraphicsPipelineDesc<Program>> {
    let source = ProgramSource::wgsl("cover", format!("{source} {COVER}"));
    Ok(GraphicsPipelineDesc::new(&gpu.program(source)?))
}

/// Paints `color`, a WGSL expression that may use `declarations` and the pixel `at`.
pub(crate) fn painter(gpu: &Gpu, declarations: &str, color: &str) -> TestResult<GraphicsPipeline> {
    let source = format!(
        "{declarations}
        @fragment fn paint(@builtin(position) p: vec4f) -> @location(0) vec4f {{
            let at = vec2u(p.xy);
            return {color};
        }}"
    );
    Ok(gpu.pipeline(covering(gpu, &source)?)?)
}

pub(crate) fn compute(gpu: &Gpu, source: &str) -> TestResult<ComputePipeline> {
    let program = gpu.program(ProgramSource::wgsl("job", source))?;
    Ok(gpu.compute_pipeline(ComputePipelineDesc::new(&program))?)
}

/// A compute pipeline of one invocation, in GLSL.
pub(crate) fn job(gpu: &Gpu, declarations: &str, body: &str) -> TestResult<ComputePipeline> {
    let source = format!("#version 460\n{declarations}\nvoid main() {{ {body} }}");
    let program = gpu.program(ProgramSource::glsl("job", ShaderStage::Compute, source))?;
    Ok(gpu.compute_pipeline(ComputePipelineDesc::new(&program))?)
}

/// A pipeline that covers its target, with a fragment shader in GLSL.
pub(crate) fn glsl_painter(
    gpu: &Gpu,
    declarations: &str,
    body: &str,
) -> TestResult<GraphicsPipeline> {
    let source = format!("#version 460\n{declarations}\nvoid main() {{ {body} }}");
    let fragment = ProgramSource::glsl("paint", ShaderStage::Fragment, source);
    let program = gpu.program(ProgramSource::wgsl("cover", COVER).and(fragment))?;
    Ok(gpu.pipeline(GraphicsPipelineDesc::new(&program))?)
}

pub(crate) fn storage(gpu: &Gpu, words: &[u32]) -> PassResult<Buffer> {
    gpu.buffer_from("words", BufferKind::Storage, words)
}

pub(crate) fn words(buffer: &Buffer) -> PassResult<Vec<u32>> {
    buffer.read()?.wait_as()
}

/// A pool for [`FrameGraph::execute_on`] that leaves the calling thread idle.
pub(crate) fn two_threads(work: &(dyn Fn() + Sync)) {
    std::thread::scope(|scope| _ = [scope.spawn(work), scope.spawn(work)]);
}

/// Has software drivers offer a compute queue, which runs in an order that `seed` chooses.
pub(crate) fn pose_queues(t: &Test, seed: u64) {
    t.layer().configure(|settings| settings.pose.compute_queues = Some(seed));
}

pub(crate) fn rgba(width: u32, height: u32) -> TextureDesc {
    TextureDesc::d2(Format::Rgba8Unorm, width, height)
}

pub(crate) fn unorm(color: Color) -> [u8; 4] {
    color.map(|channel| (channel * 255.0).round() as u8)
}

#[track_caller]
pub(crate) fn assert_pixels(texture: &Texture, expected: &[Color]) {
    let actual = texture.read().and_then(|read| read.wait_as::<[u8; 4]>()).expect("it is readable");
    assert_eq!(actual, expected.iter().copied().map(unorm).collect::<Vec<_>>());
}

/// A device and the pipelines that most tests need.
pub(crate) struct Studio {
    pub gpu: Gpu,
    /// Paints a pushed colour.
    pub paint: GraphicsPipeline,
    /// Copies the texture `source`.
    pub show: GraphicsPipeline,
}

impl Studio {
    pub(crate) fn new(t: &Test) -> TestResult<Self> {
        Self::on(t.gpu()?)
    }

    pub(crate) fn on(gpu: Gpu) -> TestResult<Self> {
        let source = "@group(0) @binding(0) var source: texture_2d<f32>;";
        let paint = painter(&gpu, "var<immediate> color: vec4f;", "color")?;
        let show = painter(&gpu, source, "textureLoad(source, at, 0)")?;
        Ok(Self { gpu, paint, show })
    }

    pub(crate) fn graph(&self) -> RenderGraph {
        RenderGraph::new(&self.gpu, GraphOptions::default())
    }

    /// A texture to draw to.
    pub(crate) fn canvas(&self, desc: TextureDesc) -> TestResult<Texture> {
        Ok(self.gpu.texture(desc.name("canvas").usage(TextureUsage::ATTACHMENT))?)
    }

    /// [`Self::paint`], changed by `change`.
    pub(crate) fn paint_with(
        &self,
        change: impl FnOnce(GraphicsPipelineDesc<Program>) -> GraphicsPipelineDesc<Program>,
    ) -> TestResult<GraphicsPipeline> {
        Ok(self.gpu.pipeline(change(GraphicsPipelineDesc::new(self.paint.program())))?)
    }

    /// Paints column `x`.
    pub(crate) fn dab(&self, pass: &mut Pass<'_>, x: u32, color: Color) -> PassResult {
        dab_with(pass, &self.paint, x, color, 0)
    }

    /// Adds a pass that draws `from` to `to`.
    pub(crate) fn add_show<'a>(
        &'a self,
        frame: &mut FrameGraph<'a>,
        from: TextureId,
        to: TextureId,
    ) {
        frame.pass("show").color(to, Load::Discard).sample(from).draw(move |pass| {
            pass.bind(&self.show)?;
            pass.image("source", from)?;
            pass.draw(0..3, 0..1)
        });
    }

    pub(crate) fn submit(&self, frame: FrameGraph<'_>) -> kiln_graph::Result<()> {
        let mut recorder = self.gpu.recorder()?;
        frame.execute(&mut recorder)?;
        Ok(recorder.submit().map(drop)?)
    }

    pub(crate) fn submit_on_threads(&self, frame: FrameGraph<'_>) -> kiln_graph::Result<()> {
        let mut recorder = self.gpu.recorder()?;
        frame.execute_on(&mut recorder, two_threads)?;
        Ok(recorder.submit().map(drop)?)
    }
}

/// Paints column `x` at a depth of `tenths`.
pub(crate) fn dab_with(
    pass: &mut Pass<'_>,
    pipeline: &GraphicsPipeline,
    x: u32,
    color: Color,
    tenths: u32,
) -> PassResult {
    pass.bind(pipeline)?;
    pass.push(&color)?;
    pass.set_scissor([x, 0], [1, u32::MAX]);
    pass.draw(0..3, tenths..tenths + 1)
}

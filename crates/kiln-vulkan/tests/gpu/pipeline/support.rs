//! Shaders, caches and counts that these tests share.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

pub(super) use kiln_vulkan::desc::*;
pub(super) use kiln_vulkan::{
    Device, Manifest, PipelineCache, PipelineError, PipelineForm, PipelineRequest, PipelineStatus,
};

pub(super) use crate::support::*;

pub(super) type Desc = GraphicsPipelineDesc<Program>;

/// With these disabled, each combination of baked state is a whole compile, on every driver.
pub(super) const SHORTCUTS: &[Capability] =
    &[Capability::DynamicState3, Capability::PipelineLibrary];

/// Covers the target with a pushed colour. Each `VARIANT` is another compile.
pub(super) const PAINT: &str = "
    var<immediate> color: vec4f;
    override VARIANT: u32 = 0;

    @vertex fn cover(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
        return vec4f(f32(i & 1) * 4 - 1, f32(i >> 1) * 4 - 1, 0, 1);
    }

    @fragment fn fill() -> @location(0) vec4f {
        return select(color, vec4f(0), VARIANT == 0xffffffff);
    }";

/// Draws a vertex buffer in a pushed colour.
pub(super) const MESH: &str = "
    var<immediate> color: vec4f;

    @vertex fn place(@location(0) position: vec2f) -> @builtin(position) vec4f {
        return vec4f(position, 0, 1);
    }

    @fragment fn fill() -> @location(0) vec4f {
        return color;
    }";

/// Multiplies each number of a buffer.
pub(super) const SCALE: &str = "
    @group(0) @binding(0) var<storage, read_write> numbers: array<u32>;
    override FACTOR: u32 = 2;

    @compute @workgroup_size(4) fn scale(@builtin(global_invocation_id) id: vec3u) {
        numbers[id.x] *= FACTOR;
    }";

pub(super) fn device_options(disabled: &[Capability]) -> DeviceOptions {
    disabled.iter().copied().fold(DeviceOptions::default(), DeviceOptions::disable)
}

pub(super) fn open(
    disabled: &[Capability],
    options: PipelineCacheOptions,
) -> TestResult<PipelineCache> {
    Ok(PipelineCache::new(&Device::new(&device_options(disabled))?, options)?)
}

pub(super) fn open_gpu(disabled: &[Capability], options: PipelineCacheOptions) -> TestResult<Gpu> {
    Ok(Gpu::new(GpuOptions::default().device(device_options(disabled)).pipelines(options))?)
}

/// Runs `check` with each way to split state into dynamic and baked, and to build what is baked.
pub(super) fn on_each_kind_of_device(t: &Test, check: impl Fn(&Gpu) -> TestResult) -> TestResult {
    use DynamicState3::*;
    // Each bit is once present and once missing, apart from the one that it works with.
    let some = vec![ColorBlendEnable, ColorWriteMask, PolygonMode, SampleMask];
    let others = vec![ColorBlendEquation, DepthClampEnable, AlphaToCoverageEnable];
    let kinds = [
        (None, &[][..]),
        (None, &[Capability::DynamicState3]),
        (None, SHORTCUTS),
        (Some(some), &[]),
        (Some(others), &[Capability::PipelineLibrary]),
    ];
    let mut seen = Vec::new();
    for (bits, disabled) in kinds {
        t.layer().configure(|settings| settings.pose.dynamic_state3 = bits);
        let gpu = open_gpu(disabled, defaults().hot_after(u32::MAX))?;
        let links = gpu.capabilities().has(Capability::PipelineLibrary);
        let kind = (gpu.pipelines().dynamic_states(), links);
        if !seen.contains(&kind) {
            println!("dynamic states and linking: {kind:?}");
            check(&gpu)?;
            seen.push(kind);
        }
    }
    Ok(())
}

/// As [`on_each_kind_of_device`], and then with the baked pipeline for everything that it draws.
pub(super) fn in_every_form(t: &Test, check: impl Fn(&Gpu) -> TestResult) -> TestResult {
    on_each_kind_of_device(t, &check)?;
    t.layer().configure(|settings| settings.pose.dynamic_state3 = None);
    let gpu = open_gpu(&[], defaults().hot_after(1))?;
    println!("baking");
    check(&gpu)?;
    gpu.pipelines().wait_idle();
    t.layer().reset();
    check(&gpu)?;
    assert_eq!(t.layer().report().calls(Call::vkCmdSetCullMode), 0, "a draw was not baked");
    Ok(())
}

pub(super) fn defaults() -> PipelineCacheOptions {
    PipelineCacheOptions::default()
}

pub(super) fn paint(cache: &PipelineCache) -> TestResult<Desc> {
    Ok(Desc::new(&cache.program(ProgramSource::wgsl("paint", PAINT))?))
}

/// A pipeline that shares no compile with that of another number.
pub(super) fn numbered(cache: &PipelineCache, number: u32) -> TestResult<GraphicsPipeline> {
    Ok(cache.pipeline(paint(cache)?.constant("VARIANT", number).name(number.to_string()))?)
}

pub(super) fn positions() -> VertexLayout {
    VertexLayout::per_vertex().attribute(0, VertexFormat::Float32x2)
}

pub(super) fn mesh(cache: &PipelineCache) -> TestResult<Desc> {
    Ok(Desc::new(&cache.program(ProgramSource::wgsl("mesh", MESH))?))
}

pub(super) fn scale(cache: &PipelineCache) -> TestResult<ComputePipelineDesc<Program>> {
    Ok(ComputePipelineDesc::new(&cache.program(ProgramSource::wgsl("scale", SCALE))?))
}

pub(super) fn rgba() -> TargetDesc {
    TargetDesc::new().color(Format::Rgba8Unorm)
}

pub(super) fn request(
    cache: &PipelineCache,
    pipeline: &GraphicsPipeline,
) -> TestResult<PipelineRequest> {
    Ok(cache.prepare(pipeline, &rgba(), Priority::Normal)?)
}

/// Registers `desc`, and waits until it can draw to `target`.
pub(super) fn build(
    cache: &PipelineCache,
    desc: Desc,
    target: &TargetDesc,
) -> TestResult<GraphicsPipeline> {
    let pipeline = cache.pipeline(desc)?;
    cache.prepare(&pipeline, target, Priority::Normal)?.wait()?;
    Ok(pipeline)
}

/// Draws pixel `x` with a pipeline that takes a pushed colour.
pub(super) fn dab_with(
    pass: &mut Pass<'_>,
    pipeline: &GraphicsPipeline,
    color: Color,
    x: u32,
) -> kiln_vulkan::Result<()> {
    pass.bind(pipeline)?;
    pass.push(&color)?;
    dab(pass, x)
}

/// Draws a pixel with each pipeline, in its colour.
pub(super) fn row_of(gpu: &Gpu, draws: &[(&GraphicsPipeline, Color)]) -> TestResult<Texture> {
    draw_row(gpu, draws.len() as u32, |pass| {
        let mut draws = draws.iter().zip(0..);
        Ok(draws.try_for_each(|(&(pipeline, color), x)| dab_with(pass, pipeline, color, x))?)
    })
}

pub(super) fn attachment(gpu: &Gpu, desc: TextureDesc) -> TestResult<Texture> {
    Ok(gpu.texture(desc.usage(TextureUsage::ATTACHMENT))?)
}

/// The draws that waited, were skipped and fell back.
pub(super) fn unready_draws(gpu: &Gpu) -> [u64; 3] {
    let stats = gpu.pipelines().stats();
    [stats.waits, stats.skipped_draws, stats.fallback_draws]
}

pub(super) fn compiles(t: &Test) -> usize {
    t.layer().report().compiles().count()
}

/// What the driver was asked to build by the test's own thread.
pub(super) fn built_here(t: &Test) -> Vec<BuildKind> {
    let builds = t.layer().report().pipelines.into_iter();
    builds.filter(|build| build.thread == "main").map(|build| build.kind).collect()
}

/// Makes the next graphics compile or link fail.
pub(super) fn fail_next_build(t: &Test) {
    t.layer().fail(Fault::nth(0, Failure::OutOfDeviceMemory).of(Call::vkCreateGraphicsPipelines));
}

/// Tells a test that it is running as its own child, and gives it one argument.
const CHILD_VARIABLE: &str = "KILN_TEST_CHILD";

/// Runs the current test again in another process, where [`child_argument`] is `argument`.
pub(super) fn child(argument: impl AsRef<Path>) -> TestResult<Command> {
    let mut command = Command::new(env::current_exe()?);
    command.env(CHILD_VARIABLE, argument.as_ref());
    Ok(command)
}

pub(super) fn child_argument() -> Option<PathBuf> {
    env::var_os(CHILD_VARIABLE).map(Into::into)
}

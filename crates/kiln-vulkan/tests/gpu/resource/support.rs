//! Strict devices, noise, and asking a shader what it sees.

pub(super) use kiln_vulkan::ResourceError;
pub(super) use kiln_vulkan::ash::vk;

pub(super) use crate::support::*;

pub(super) const KINDS: [BufferKind; 3] =
    [BufferKind::Static, BufferKind::Stream, BufferKind::Storage];

pub(super) fn strict_gpu(t: &Test) -> TestResult<Gpu> {
    strict_gpu_with(t, GpuOptions::default(), |_| {})
}

pub(super) fn strict_gpu_with(
    t: &Test,
    options: GpuOptions,
    change: impl FnOnce(&mut Pose),
) -> TestResult<Gpu> {
    let mut pose = Pose::strict();
    change(&mut pose);
    t.layer().configure(|settings| settings.pose = pose);
    Ok(Gpu::new(options)?)
}

pub(super) fn noise(seed: u64, length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

pub(super) fn filled(gpu: &Gpu, desc: TextureDesc, bytes: &[u8]) -> TestResult<Texture> {
    let texture = gpu.texture(desc)?;
    texture.write(bytes)?;
    Ok(texture)
}

/// What a shader gets from each of `expressions`, in which `t` is of type `kind` and `s` samples it.
pub(super) fn sample(
    gpu: &Gpu,
    (kind, texture): (&str, &Texture),
    sampler: SamplerDesc,
    expressions: &[impl AsRef<str>],
) -> TestResult<Vec<Color>> {
    let comparison = if sampler.compare.is_some() { "_comparison" } else { "" };
    let statements = (expressions.iter().enumerate())
        .map(|(index, expression)| format!("seen[{index}] = vec4f({});", expression.as_ref()));
    let source = format!(
        "@group(0) @binding(0) var<storage, read_write> seen: array<vec4f>;
        @group(0) @binding(1) var t: {kind};
        @group(0) @binding(2) var s: sampler{comparison};
        @compute @workgroup_size(1) fn look() {{ {} }}",
        statements.collect::<String>()
    );
    let seen = gpu.buffer(BufferDesc::new(BufferKind::Storage, 16 * expressions.len() as u64))?;
    let mut recorder = gpu.recorder()?;
    recorder.bind_compute(&compute(gpu, &source)?)?;
    recorder.buffer(0, &seen)?;
    recorder.image(1, texture)?;
    recorder.sampler(2, &gpu.sampler(sampler)?)?;
    recorder.dispatch([1; 3])?;
    recorder.submit()?;
    Ok(seen.read()?.wait_as()?)
}

/// What a shader reads from these texels of a 2D texture.
pub(super) fn load(gpu: &Gpu, texture: &Texture, texels: &[[u32; 2]]) -> TestResult<Vec<Color>> {
    let loads: Vec<_> =
        texels.iter().map(|[x, y]| format!("textureLoad(t, vec2u({x}, {y}), 0)")).collect();
    sample(gpu, ("texture_2d<f32>", texture), SamplerDesc::NEAREST, &loads)
}

pub(super) fn reds(colors: Vec<Color>) -> Vec<u8> {
    colors.into_iter().map(|color| unorm(color)[0]).collect()
}

#[track_caller]
pub(super) fn assert_near(actual: &[u8], expected: &[u8], tolerance: u8) {
    let is_near = |(a, b): (&u8, &u8)| a.abs_diff(*b) <= tolerance;
    let matches = actual.len() == expected.len() && actual.iter().zip(expected).all(is_near);
    assert!(matches, "got {actual:?}, expected {expected:?}");
}

/// Asserts that the calls since the layer's last reset allocated nothing and never went idle.
#[track_caller]
pub(super) fn assert_steady(t: &Test) {
    let report = t.layer().report();
    for call in [
        Call::vkAllocateMemory,
        Call::vkCreateBuffer,
        Call::vkQueueWaitIdle,
        Call::vkDeviceWaitIdle,
    ] {
        assert_eq!(report.calls(call), 0, "{call:?}");
    }
}

/// Runs `frame` with the GPU as far behind as two frames in flight allow, whatever its speed.
pub(super) fn lagging_frames(
    t: &Test,
    gpu: &Gpu,
    count: u32,
    mut frame: impl FnMut(u32, &mut Recorder) -> TestResult,
) -> TestResult {
    let hold = t.layer().hold_submissions();
    let mut held_by_last_frame = 0;
    for index in 0..count {
        let mut recorder = gpu.frame()?;
        frame(index, &mut recorder)?;
        recorder.submit()?;
        (0..held_by_last_frame).for_each(|_| hold.release_next());
        held_by_last_frame = hold.held();
    }
    drop(hold);
    Ok(gpu.wait_idle()?)
}

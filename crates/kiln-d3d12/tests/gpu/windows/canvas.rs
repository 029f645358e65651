//! A row of small cells, each for one case of a test.

pub(super) use kiln_d3d12::desc::*;
pub(super) use kiln_d3d12::shader::{ProgramSource, Shaders};
pub(super) use kiln_d3d12::windows::Win32::Graphics::Direct3D12::*;
pub(super) use kiln_d3d12::*;
pub(super) use kiln_testkit::{Picture, Test, TestResult, gpu_test};

pub(super) use super::engine::Engine;
use super::engine::Resource;

pub(super) const CELL: u32 = 8;
const CELLS: u32 = 64;

pub(super) const BLACK: [f32; 4] = [0.0, 0.0, 0.0, 1.0];
pub(super) const RED: [f32; 4] = [1.0, 0.0, 0.0, 1.0];
pub(super) const GREEN: [f32; 4] = [0.0, 1.0, 0.0, 1.0];
pub(super) const WHITE: [f32; 4] = [1.0; 4];

pub(super) type Desc = GraphicsPipelineDesc<Program>;

/// A position in clip space, and a colour.
pub(super) type Vertex = [[f32; 4]; 2];

/// A vertex shader for [`Vertex`].
pub(super) const PLACE: &str = "
    struct Varying { @builtin(position) at: vec4f, @location(0) color: vec4f }
    @vertex fn place(@location(0) at: vec4f, @location(1) color: vec4f) -> Varying {
        return Varying(at, color);
    }";

/// A counter-clockwise triangle over a whole cell.
pub(super) fn cover(depth: f32, color: [f32; 4]) -> [Vertex; 3] {
    [[-1.0, -1.0], [3.0, -1.0], [-1.0, 3.0]].map(|[x, y]| [[x, y, depth, 1.0], color])
}

/// A white vertex at this many pixels from a cell's top left corner.
pub(super) fn at([x, y]: [f32; 2]) -> Vertex {
    [[x * 2.0 / CELL as f32 - 1.0, 1.0 - y * 2.0 / CELL as f32, 0.5, 1.0], WHITE]
}

pub(super) fn rgba() -> TargetDesc {
    TargetDesc::new().color(Format::Rgba8Unorm)
}

pub(super) fn bytes(color: [f32; 4]) -> [u8; 4] {
    color.map(|channel| (channel.clamp(0.0, 1.0) * 255.0).round() as u8)
}

pub(super) fn open() -> TestResult<PipelineCache> {
    Ok(PipelineCache::new(&Device::open()?, PipelineCacheOptions::default())?)
}

pub(super) fn desc(cache: &PipelineCache, source: ProgramSource) -> TestResult<Desc> {
    let layout = VertexLayout::per_vertex()
        .attribute(0, VertexFormat::Float32x4)
        .attribute(1, VertexFormat::Float32x4);
    Ok(GraphicsPipelineDesc::new(&cache.program(source)?).vertex_buffer(layout))
}

/// A program whose fragments get `color`, an expression that may use `it`, their `Varying`.
pub(super) fn painting(declarations: &str, color: &str) -> ProgramSource {
    let paint =
        format!("@fragment fn paint(it: Varying) -> @location(0) vec4f {{ return {color}; }}");
    ProgramSource::wgsl("paint", format!("{declarations}\n{PLACE}\n{paint}"))
}

pub(super) fn flat(cache: &PipelineCache) -> TestResult<Desc> {
    desc(cache, painting("", "it.color"))
}

#[track_caller]
pub(super) fn assert_fails<T, E: std::fmt::Display>(
    result: std::result::Result<T, E>,
    words: &str,
) {
    let error = result.err().unwrap_or_else(|| panic!("it should fail with `{words}`")).to_string();
    assert!(error.contains(words), "`{error}` should say `{words}`");
}

pub(super) struct Canvas {
    pub binder: PipelineBinder,
    pub engine: Engine,
    cache: PipelineCache,
    attachments: Vec<Resource>,
    _pin: DevicePin,
}

impl Canvas {
    pub(super) fn new(cache: &PipelineCache) -> TestResult<Self> {
        Self::cleared(cache, &rgba(), BLACK, (1.0, 0))
    }

    pub(super) fn cleared(
        cache: &PipelineCache,
        target: &TargetDesc,
        color: [f32; 4],
        depth_stencil: (f32, u8),
    ) -> TestResult<Self> {
        let (mut engine, mut binder) =
            (Engine::new(cache.device().raw())?, PipelineBinder::new(cache));
        let attachments = engine.begin(target, [CELL * CELLS, CELL], color, depth_stencil)?;
        binder.set_target(&cache.target(target)?);
        Ok(Self { binder, engine, attachments, cache: cache.clone(), _pin: cache.device().pin() })
    }

    pub(super) fn draw(&mut self, cell: u32, desc: &Desc, vertices: &[Vertex]) -> TestResult {
        self.bind(cell, &self.cache.pipeline(desc.clone())?, vertices, DrawStart::ZERO)?;
        self.draw_bound(vertices.len() as u32);
        Ok(())
    }

    /// Everything before a draw but its root arguments. Returns whether those must be set.
    pub(super) fn bind<T: bytemuck::Pod>(
        &mut self,
        cell: u32,
        pipeline: &GraphicsPipeline,
        vertices: &[T],
        start: DrawStart,
    ) -> TestResult<bool> {
        self.engine.draw_within([cell * CELL, 0], [CELL; 2]);
        let view = self.engine.vertices(vertices)?;
        // SAFETY: the list is recording, and the pin outlasts it.
        unsafe {
            self.engine.list.IASetVertexBuffers(0, Some(&[view]));
            self.binder.select(pipeline)?;
            let bound = self.binder.flush(&self.engine.list, start)?;
            Ok(bound.ok_or_else(|| anyhow::anyhow!("the draw was skipped"))?.is_root_signature_new)
        }
    }

    pub(super) fn draw_bound(&self, vertices: u32) {
        // SAFETY: the list is recording.
        unsafe { self.engine.list.DrawInstanced(vertices, 1, 0, 0) };
    }

    pub(super) fn read(&mut self, attachment: usize) -> TestResult<Vec<u8>> {
        self.binder.invalidate();
        self.engine.read(&self.attachments[attachment])
    }

    pub(super) fn picture(&mut self) -> TestResult<Picture> {
        Ok(Picture::rgba8(CELL * CELLS, CELL, self.read(0)?))
    }

    /// The top left texel of each cell.
    pub(super) fn corners<T: bytemuck::Pod>(&mut self, attachment: usize) -> TestResult<Vec<T>> {
        let bytes = self.read(attachment)?;
        let texels = bytes.chunks(size_of::<T>()).map(bytemuck::pod_read_unaligned);
        Ok(texels.step_by(CELL as usize).take(CELLS as usize).collect())
    }

    /// Checks the first cells of the first attachment, to within rounding.
    #[track_caller]
    pub(super) fn assert_cells(&mut self, expected: &[[f32; 4]]) -> TestResult {
        let found = self.corners::<[u8; 4]>(0)?;
        for (cell, (found, expected)) in
            found.iter().zip(expected.iter().copied().map(bytes)).enumerate()
        {
            let is_near = found.iter().zip(expected).all(|(a, b)| a.abs_diff(b) <= 1);
            assert!(is_near, "cell {cell} is {found:?}, and should be {expected:?}");
        }
        Ok(())
    }
}

//! What the binder sets, and what it leaves alone.

use std::ffi::c_void;
use std::mem;
use std::sync::Mutex;

use kiln_d3d12::windows::Win32::Graphics::Direct3D::D3D_PRIMITIVE_TOPOLOGY;

use super::canvas::*;
use super::hook::Hook;

static CALLS: Mutex<Vec<&str>> = Mutex::new(Vec::new());

/// Makes a list note the binder's calls, and record none of them.
fn watch(list: &ID3D12GraphicsCommandList) -> Hook<ID3D12GraphicsCommandList> {
    macro_rules! note {
        ($name:literal, $argument:ty) => {{
            extern "system" fn note(_: *mut c_void, _: $argument) {
                CALLS.lock().unwrap().push($name);
            }
            note
        }};
    }
    // SAFETY: the list is this thread's, and the replacements touch nothing.
    unsafe {
        Hook::new(list, |table| {
            table.SetPipelineState = note!("pipeline", *mut c_void);
            table.SetGraphicsRootSignature = note!("root", *mut c_void);
            table.SetComputeRootSignature = note!("compute root", *mut c_void);
            table.IASetPrimitiveTopology = note!("topology", D3D_PRIMITIVE_TOPOLOGY);
            table.OMSetBlendFactor = note!("constant", *const f32);
            table.OMSetStencilRef = note!("reference", u32);
        })
    }
}

#[gpu_test]
fn only_what_has_changed_is_set(_: &Test) -> TestResult {
    let cache = open()?;
    let mut canvas = Canvas::cleared(&cache, &rgba().depth(Format::D32S8), BLACK, (1.0, 0))?;
    let _watching = watch(&canvas.engine.list);
    let calls = |canvas: &mut Canvas, desc: &Desc| -> TestResult<Vec<&str>> {
        let is_new =
            canvas.bind(0, &cache.pipeline(desc.clone())?, &cover(0.5, RED), DrawStart::ZERO)?;
        let calls = mem::take(&mut *CALLS.lock().unwrap());
        assert_eq!(is_new, calls.contains(&"root"));
        Ok(calls)
    };
    let faded = Blend::uniform(BlendEquation::add(BlendFactor::Constant, BlendFactor::Zero));
    let mut it = flat(&cache)?.blend(faded).stencil(Stencil::write(1));
    let everything = ["pipeline", "root", "topology", "constant", "reference"];
    assert_eq!(calls(&mut canvas, &it)?, everything);
    type Change = fn(Desc) -> Desc;
    let changes: [(Change, &[&str]); 5] = [
        (|it| it, &[]),
        (|it| it.topology(Topology::TriangleStrip), &["topology"]),
        (|it| it.blend_constant(RED), &["constant"]),
        (|it| it.stencil(Stencil::write(2)), &["reference"]),
        (|it| it.cull(Cull::Back), &["pipeline"]),
    ];
    for (change, expected) in changes {
        it = change(it);
        assert_eq!(calls(&mut canvas, &it)?, expected);
    }
    assert_eq!(cache.stats().pipelines.built, 2);

    // A dispatch takes the list's one pipeline, and leaves the graphics root signature.
    let idle =
        cache.program(ProgramSource::wgsl("idle", "@compute @workgroup_size(1) fn idle() {}"))?;
    // SAFETY: the list is recording, and the canvas holds a pin.
    unsafe {
        canvas.binder.select_compute(&cache.compute_pipeline(ComputePipelineDesc::new(&idle))?)?;
        canvas.binder.flush_compute(&canvas.engine.list, [1; 3])?;
        canvas.binder.flush_compute(&canvas.engine.list, [1; 3])?;
    }
    assert_eq!(calls(&mut canvas, &it)?, ["pipeline", "compute root", "pipeline"]);
    canvas.binder.invalidate();
    assert_eq!(calls(&mut canvas, &it)?, everything);
    it.program =
        cache.program(painting("@group(0) @binding(0) var<uniform> tint: vec4f;", "tint"))?;
    assert_eq!(calls(&mut canvas, &it)?, ["pipeline", "root"]);
    Ok(())
}

#[gpu_test]
fn the_list_is_told_each_topology_with_adjacency(_: &Test) -> TestResult {
    use Topology::*;
    static TOLD: Mutex<Vec<i32>> = Mutex::new(Vec::new());
    extern "system" fn note(_: *mut c_void, topology: D3D_PRIMITIVE_TOPOLOGY) {
        TOLD.lock().unwrap().push(topology.0);
    }
    let cache = open()?;
    let mut canvas = Canvas::new(&cache)?;
    // SAFETY: the list is this thread's, and the replacement touches nothing.
    let _watching =
        unsafe { Hook::new(&canvas.engine.list, |it| it.IASetPrimitiveTopology = note) };
    for topology in [LinesAdjacency, LineStripAdjacency, TrianglesAdjacency, TriangleStripAdjacency]
    {
        canvas.bind(
            0,
            &cache.pipeline(flat(&cache)?.topology(topology))?,
            &[0],
            DrawStart::ZERO,
        )?;
    }
    assert_eq!(*TOLD.lock().unwrap(), [10, 11, 12, 13]);
    Ok(())
}

#[gpu_test]
fn indices_include_where_a_draw_starts_or_that_is_an_error(_: &Test) -> TestResult {
    let source = ProgramSource::wgsl(
        "indices",
        "struct V { @builtin(position) at: vec4f, @location(0) @interpolate(flat) it: vec2u }
        @vertex fn v(@builtin(vertex_index) i: u32, @builtin(instance_index) n: u32) -> V {
            return V(vec4(vec2f(vec2(i % 3 & 1, i % 3 >> 1)) * 4 - 1, 0, 1), vec2(i, n));
        }
        @fragment fn f(v: V) -> @location(0) vec4f { return vec4(vec2f(v.it) / 10, 0, 1); }",
    );
    let cache = open()?;
    let (pipeline, mut canvas) =
        (cache.pipeline(desc(&cache, source.clone())?)?, Canvas::new(&cache)?);
    for (cell, (vertex, instance)) in (0..).zip([(6, 2), (0, 0), (3, 8)]) {
        canvas.bind(cell, &pipeline, &[0], DrawStart { vertex, instance })?;
        // SAFETY: the list is recording.
        unsafe { canvas.engine.list.DrawInstanced(3, 1, vertex.cast_unsigned(), instance) };
    }
    canvas.assert_cells(&[[0.6, 0.2, 0.0, 1.0], BLACK, [0.3, 0.8, 0.0, 1.0]])?;

    let bindless = super::d3d12::open(cache.device(), PipelineCacheOptions::default())?;
    let (pipeline, mut canvas) =
        (bindless.pipeline(desc(&bindless, source)?)?, Canvas::new(&bindless)?);
    assert_fails(
        canvas.bind(0, &pipeline, &[0], DrawStart { vertex: 0, instance: 1 }),
        "b1, space999",
    );
    assert!(canvas.bind(0, &pipeline, &[0], DrawStart::ZERO)?, "the refusal set nothing");
    Ok(())
}

#[gpu_test]
fn the_fallback_is_drawn_for_a_pipeline_that_fails(_: &Test) -> TestResult {
    let device = Device::open()?;
    let _fake = super::fake_library::install(device.raw())?;
    let options = PipelineCacheOptions::default().policy(Policy::Fallback).fallback_color(GREEN);
    let cache = PipelineCache::new(&device, options)?;
    let pipeline = cache.pipeline(flat(&cache)?)?;
    cache.prepare_fallback(&pipeline, &rgba(), Priority::High)?.wait()?;
    super::fake_library::driver().compile_failure = Some(windows::Win32::Foundation::E_OUTOFMEMORY);
    let mut canvas = Canvas::new(&cache)?;
    canvas.draw(0, pipeline.desc(), &cover(0.5, RED))?;

    cache.wait_idle();
    super::fake_library::driver().compile_failure = None;
    cache.retry_failed();
    cache.prepare(&pipeline, &rgba(), Priority::High)?.wait()?;
    canvas.draw(1, pipeline.desc(), &cover(0.5, RED))?;
    canvas.assert_cells(&[GREEN, RED])
}

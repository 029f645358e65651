//! WGSL through naga and DXC, from its source and from its SPIR-V.

use std::fs;

use kiln_d3d12::shader::{ShaderCache, ShaderCacheOptions};

use super::canvas::*;

const SHADE: &str = "
    override RED: f32 = 0.2;
    override GREEN = RED * 2;
    override BLUE: f32;
    @id(7) override IS_OPAQUE = true;
    fn shade() -> vec4f {
    #ifdef DARK
        return vec4f(0, 0, 0, 1);
    #else
        return vec4(RED, GREEN, BLUE, f32(IS_OPAQUE));
    #endif
    }";

/// Dispatches `desc`, whose binding called `name` is a buffer of eight words.
pub(super) fn dispatch(
    cache: &PipelineCache,
    desc: ComputePipelineDesc<Program>,
    name: &str,
    workgroups: [u32; 3],
) -> TestResult<Vec<u32>> {
    let (mut engine, mut binder) = (Engine::new(cache.device().raw())?, PipelineBinder::new(cache));
    let (_pin, out) = (cache.device().pin(), engine.storage_at(0, 8)?);
    let table = cache.locate(&desc.program, name)?.parameter().unwrap();
    // SAFETY: the list is recording, and the pin outlasts it.
    unsafe {
        binder.select_compute(&cache.compute_pipeline(desc)?)?;
        binder.flush_compute(&engine.list, workgroups)?;
        engine.list.SetComputeRootDescriptorTable(table, engine.views_from(0));
        engine.list.Dispatch(workgroups[0], workgroups[1], workgroups[2]);
    }
    Ok(engine.read(&out)?.chunks(4).map(bytemuck::pod_read_unaligned).collect())
}

fn draw_variants(cache: &PipelineCache) -> TestResult {
    let (source, mut canvas) = (painting(SHADE, "shade()"), Canvas::new(cache)?);
    let plain = desc(cache, source.clone())?;
    let variants = [
        plain.clone(),
        plain.clone().constant("RED", 0.4).constant("BLUE", 0.6),
        plain.constant(7, false),
        desc(cache, source.clone().define_value("BLUE", 1.0))?,
        desc(cache, source.define("DARK"))?,
    ];
    for (cell, desc) in (0..).zip(&variants) {
        canvas.draw(cell, desc, &cover(0.5, RED))?;
    }
    let expected = [
        [0.2, 0.4, 0.0, 1.0],
        [0.4, 0.8, 0.6, 1.0],
        [0.2, 0.4, 0.0, 0.0],
        [0.2, 0.4, 1.0, 1.0],
        BLACK,
    ];
    canvas.assert_cells(&expected)
}

#[gpu_test]
fn defines_and_constants_reach_the_dxil_and_the_disk(t: &Test) -> TestResult {
    let device = Device::open()?;
    let first = PipelineCache::new(&device, PipelineCacheOptions::default().dir(t.dir()))?;
    draw_variants(&first)?;

    let shipped = ShaderCache::new(ShaderCacheOptions::default().precompiled(t.dir()));
    let second = PipelineCache::new(&device, PipelineCacheOptions::default().shaders(shipped))?;
    draw_variants(&second)?;
    assert_eq!(second.stats().compiler_runs, 0);

    // Without the folder, a manifest's constants go into its SPIR-V.
    let third = open()?;
    assert_eq!(third.warm_up(&first.manifest()).wait().ready, 5);
    draw_variants(&third)?;
    assert_eq!(third.stats().pipelines.built, 5);
    Ok(())
}

#[gpu_test]
fn the_compiler_alone_fills_a_folder_for_every_root_signature(t: &Test) -> TestResult {
    let source = ProgramSource::wgsl(
        "cover",
        "override LEVEL = 0.0;
        @vertex fn v(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
            return vec4(vec2f(vec2(i & 1, i >> 1)) * 4 - 1, 0, 1);
        }
        @fragment fn f() -> @location(0) vec4f { return vec4(LEVEL); }",
    );
    let compiler = Compiler::new(&ShaderCache::new(ShaderCacheOptions::default().dir(t.dir())));
    compiler.compile(&compiler.shaders().program(&source)?, &[("LEVEL".into(), 1.0.into())])?;

    let (device, options) = (Device::open()?, PipelineCacheOptions::default().dir(t.dir()));
    for cache in
        [PipelineCache::new(&device, options.clone())?, super::d3d12::open(&device, options)?]
    {
        let mut canvas = Canvas::new(&cache)?;
        canvas.draw(0, &desc(&cache, source.clone())?.constant("LEVEL", 1.0), &cover(0.5, RED))?;
        canvas.assert_cells(&[WHITE])?;
        assert_eq!(cache.stats().compiler_runs, 0);
    }
    Ok(())
}

#[gpu_test]
fn a_workgroup_is_sized_by_a_constant_and_knows_how_many_there_are(_: &Test) -> TestResult {
    let text = "
        override WIDTH = 1u;
        @group(0) @binding(0) var<storage, read_write> out: array<u32>;
        var<workgroup> arrived: atomic<u32>;
        @compute @workgroup_size(WIDTH)
        fn count(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) all: vec3u) {
            atomicAdd(&arrived, 1);
            workgroupBarrier();
            out[id.x] = 1000 * all.x + 100 * all.y + 10 * atomicLoad(&arrived) + id.x;
        }";
    let cache = open()?;
    let desc = ComputePipelineDesc::new(&cache.program(ProgramSource::wgsl("count", text))?);
    let found = dispatch(&cache, desc.clone().constant("WIDTH", 2_u32), "out", [3, 4, 1])?;
    assert_eq!(found, [3420, 3421, 3422, 3423, 3424, 3425, 0, 0]);
    assert_fails(cache.compute_pipeline(desc.constant("WIDTH", 1025_u32)), "the limit is 1024");
    Ok(())
}

#[gpu_test]
fn a_fragment_shader_may_read_some_values_and_discard(_: &Test) -> TestResult {
    let text = "
        struct V { @location(5) c: vec3f, @builtin(position) at: vec4f, @location(0) a: vec2f, @location(2) b: f32 }
        @vertex fn v(@location(0) at: vec4f) -> V { return V(vec3(0.2, 0.4, 0.6), at, vec2(0.1), 0.8); }
        @fragment fn f(@builtin(position) at: vec4f, @location(5) c: vec3f, @location(2) b: f32) -> @location(0) vec4f {
            if at.x > 8 { discard; }
            return vec4(c, b);
        }";
    let spirv = ShaderCache::default().modules(&ProgramSource::wgsl("some", text))?;
    let [vertex, fragment] = [0, 1].map(|it| ProgramSource::spirv("some", spirv[it].to_bytes()));
    for source in [ProgramSource::wgsl("some", text), vertex.and(fragment)] {
        let cache = open()?;
        let (desc, mut canvas) = (desc(&cache, source)?, Canvas::new(&cache)?);
        (0..2).try_for_each(|cell| canvas.draw(cell, &desc, &cover(0.5, RED)))?;
        canvas.assert_cells(&[[0.2, 0.4, 0.6, 0.8], BLACK])?;
    }
    Ok(())
}

#[gpu_test]
fn an_edit_is_drawn_after_a_reload_while_the_list_keeps_the_old_pipeline(t: &Test) -> TestResult {
    let save = |color: &str| {
        fs::write(
            t.dir().join("a.wgsl"),
            format!("{PLACE} @fragment fn f() -> @location(0) vec4f {{ return vec4f({color}); }}"),
        )
    };
    save("1, 0, 0, 1")?;
    let cache = open()?;
    let pipeline = cache.pipeline(desc(&cache, Shaders::folder(t.dir()).load("a.wgsl"))?)?;
    let mut canvas = Canvas::new(&cache)?;
    canvas.draw(0, pipeline.desc(), &cover(0.5, BLACK))?;
    save("0, 1, 0, 1")?;
    assert!(cache.reload().iter().all(|it| it.result.is_ok()));
    cache.release_unused();
    canvas.draw(1, pipeline.desc(), &cover(0.5, BLACK))?;
    canvas.assert_cells(&[RED, GREEN])
}

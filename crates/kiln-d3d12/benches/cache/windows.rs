use std::alloc::{GlobalAlloc, Layout, System};
use std::collections::HashSet;
use std::ffi::c_void;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use anyhow::{Result, ensure};
use kiln_d3d12::desc::*;
use kiln_d3d12::shader::ProgramSource;
use kiln_d3d12::windows::Win32::Graphics::Direct3D12::*;
use kiln_d3d12::{
    Device, DrawStart, GraphicsPipeline, PipelineBinder, PipelineCache, Priority, Program,
};

#[path = "../../tests/gpu/windows/hook.rs"]
mod hook;

const PROGRAMS: u32 = 8;
const DESCRIPTIONS: usize = 10_000;
const PIPELINES: usize = 64;
const BINDS: usize = 20_000;
const TURNS: usize = 11;

static ALLOCATIONS: AtomicU64 = AtomicU64::new(0);

struct Counting;

// SAFETY: it passes every call on to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.fetch_add(1, Relaxed);
        // SAFETY: by the caller's promise.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, address: *mut u8, layout: Layout) {
        // SAFETY: by the caller's promise.
        unsafe { System.dealloc(address, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

pub(super) fn run() -> Result<()> {
    let device = Device::open()?;
    println!("{}", device.capabilities().name);
    let cache = PipelineCache::new(&device, Default::default())?;
    let programs = (0..PROGRAMS).map(|number| {
        let text = format!(
            "@vertex fn v() -> @builtin(position) vec4f {{ return vec4f({number}); }}
            @fragment fn f() -> @location(0) vec4f {{ return vec4f({number}); }}"
        );
        cache.program(ProgramSource::wgsl(number.to_string(), text))
    });
    let programs = programs.collect::<Result<Vec<_>, _>>()?;
    variants(&cache, &programs)?;
    lookup(&cache, &programs)
}

fn targets() -> [TargetDesc; 3] {
    [Format::Rgba8Unorm, Format::Bgra8Unorm, Format::Rgba16Float]
        .map(|format| TargetDesc::new().color(format).depth(Format::D32S8))
}

/// From the same choices as the main benchmark's `variants`.
fn random(rng: &mut fastrand::Rng, programs: &[Program]) -> GraphicsPipelineDesc<Program> {
    fn pick<T: Clone>(rng: &mut fastrand::Rng, choices: &[T]) -> T {
        choices[rng.usize(..choices.len())].clone()
    }
    let stencils = [Stencil::OFF, Stencil::write(0), Stencil::test(Compare::Equal, 0)];
    let compare = pick(rng, &[Compare::Always, Compare::Less, Compare::Greater]);
    GraphicsPipelineDesc::new(&pick(rng, programs))
        .blend(pick(rng, &[Blend::OFF, Blend::ALPHA, Blend::PREMULTIPLIED, Blend::ADDITIVE]))
        .write_mask(ColorMask::from_bits_retain(rng.u8(1..=0xF)))
        .depth(Depth { compare, write: rng.bool() })
        .stencil(pick(rng, &stencils))
        .cull(pick(rng, &[Cull::None, Cull::Front, Cull::Back]))
        .wireframe(rng.bool())
}

fn variants(cache: &PipelineCache, programs: &[Program]) -> Result<()> {
    let (mut rng, targets) = (fastrand::Rng::with_seed(0), targets());
    let (mut distinct, mut pipelines) = (HashSet::new(), Vec::new());
    for _ in 0..DESCRIPTIONS {
        let (desc, target) = (random(&mut rng, programs), &targets[rng.usize(..targets.len())]);
        distinct.insert((desc.clone(), target));
        cache.prepare(pipelines.push_mut(cache.pipeline(desc)?), target, Priority::Normal)?;
    }
    cache.wait_idle();
    let stats = cache.stats();
    ensure!(stats.failed == 0, "{} pipelines failed", stats.failed);
    println!("variants/descriptions   {:>8}", distinct.len());
    println!("variants/pipelines      {:>8}", stats.pipelines.built);
    println!("variants/compiler runs  {:>8}", stats.compiler_runs);
    Ok(())
}

fn lookup(cache: &PipelineCache, programs: &[Program]) -> Result<()> {
    let mut rng = fastrand::Rng::with_seed(1);
    let pipelines = (0..PIPELINES).map(|_| cache.pipeline(random(&mut rng, programs)));
    let pipelines = pipelines.collect::<Result<Vec<_>, _>>()?;

    let (device, ty) = (cache.device().raw(), D3D12_COMMAND_LIST_TYPE_DIRECT);
    // SAFETY: the allocator is new, and outlives the list, which is never run.
    let (_allocator, list) = unsafe {
        let allocator: ID3D12CommandAllocator = device.CreateCommandAllocator(ty)?;
        let list: ID3D12GraphicsCommandList = device.CreateCommandList(0, ty, &allocator, None)?;
        (allocator, list)
    };
    let (with_driver, _) = time(cache, &list, &pipelines)?;

    extern "system" fn ignore<T>(_: *mut c_void, _: T) {}
    // SAFETY: the list is this thread's, and the replacements touch nothing.
    let _silenced = unsafe {
        hook::Hook::new(&list, |table| {
            table.SetPipelineState = ignore;
            table.OMSetStencilRef = ignore;
        })
    };
    let (own, allocations) = time(cache, &list, &pipelines)?;
    println!("lookup/own cost         {own:>8.1} ns");
    println!("lookup/with the driver  {with_driver:>8.1} ns");
    println!("lookup/allocations      {allocations:>8}");
    ensure!(allocations == 0, "a hit must allocate nothing");
    Ok(())
}

/// The median nanoseconds of a bind, and the allocations of them all, after a turn to warm up.
fn time(
    cache: &PipelineCache,
    list: &ID3D12GraphicsCommandList,
    pipelines: &[GraphicsPipeline],
) -> Result<(f64, u64)> {
    let (_pin, mut binder) = (cache.device().pin(), PipelineBinder::new(cache));
    binder.set_target(&cache.target(&targets()[0])?);
    let mut turn = || -> Result<f64> {
        let start = Instant::now();
        for pipeline in pipelines.iter().cycle().take(BINDS) {
            // SAFETY: the list is recording, and the pin outlasts the binder.
            unsafe {
                binder.select(pipeline)?;
                binder.flush(list, DrawStart::ZERO)?;
            }
        }
        Ok(start.elapsed().as_secs_f64() * 1e9 / BINDS as f64)
    };
    turn()?;
    cache.wait_idle();
    let (before, mut times) = (ALLOCATIONS.load(Relaxed), [0.0; TURNS]);
    for time in &mut times {
        *time = turn()?;
    }
    let allocations = ALLOCATIONS.load(Relaxed) - before;
    times.sort_by(f64::total_cmp);
    Ok((times[TURNS / 2], allocations))
}

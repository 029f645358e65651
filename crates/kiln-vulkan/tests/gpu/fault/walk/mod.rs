//! A seeded random walk over the safe API. Most calls are plausible, many are mistakes, and
//! anything may be dropped at any time. The validation layer is the judge, and some steps check
//! their own results.
//!
//! `KILN_WALK_SEEDS=100..200` walks other seeds.

mod checked;
mod commands;
mod programs;
mod resources;
mod window;

use std::any::Any;
use std::ops::Range;
use std::path::PathBuf;

use fastrand::Rng;
use kiln_testkit::layer::{ScriptedWindow, SubmissionHold};
use kiln_vulkan::shader::ShaderCache;
use kiln_vulkan::{Heap, Readback, Result, Ticket, Timestamp};

use crate::support::*;

const STEPS: u32 = 1_500;

/// Objects of one kind, from which the walk picks and drops.
struct Pool<T>(Vec<T>);

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Pool<T> {
    /// Beyond a few, each new object drops an old one.
    fn add(&mut self, random: &mut Rng, object: T) {
        if self.0.len() > 11 {
            self.take(random);
        }
        self.0.push(object);
    }

    fn take(&mut self, random: &mut Rng) -> Option<T> {
        random.choice(0..self.0.len()).map(|index| self.0.swap_remove(index))
    }

    /// Usually one that `suits`.
    fn pick(&self, random: &mut Rng, suits: impl Fn(&T) -> bool) -> Outcome<T>
    where
        T: Clone,
    {
        let any = random.u8(..12) == 0;
        let suitable: Vec<_> = self.0.iter().filter(|object| any || suits(object)).collect();
        random.choice(suitable).cloned().ok_or(Stop::NothingToUse)
    }

    fn any(&self, random: &mut Rng) -> Outcome<T>
    where
        T: Clone,
    {
        self.pick(random, |_| true)
    }
}

enum Stop {
    NothingToUse,
    Refused(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Refused(error)
    }
}

type Outcome<T = ()> = std::result::Result<T, Stop>;

#[derive(Debug, Default)]
struct Tally {
    draws: u64,
    dispatches: u64,
    refusals: u64,
    checks: u64,
}

#[derive(Default)]
struct Objects {
    buffers: Pool<Buffer>,
    /// They hold only zeros. What a draw does with a wild index is beyond the API's promise.
    indices: Pool<Buffer>,
    textures: Pool<Texture>,
    samplers: Pool<Sampler>,
    sets: Pool<BindSet>,
    heaps: Pool<std::rc::Rc<Heap>>,
    pipelines: Pool<GraphicsPipeline>,
    compute: Pool<ComputePipeline>,
    /// Each with its constant.
    witnesses: Pool<(ComputePipeline, u32)>,
    tabled_textures: Pool<Handle<Texture>>,
    tabled_buffers: Pool<Handle<Buffer>>,
    recorders: Pool<Recorder>,
    tickets: Pool<Ticket>,
    readbacks: Pool<Readback>,
    timestamps: Pool<Timestamp>,
    screens: Pool<(Swapchain, ScriptedWindow)>,
}

struct Walk<'a> {
    random: Rng,
    gpu: Gpu,
    /// A second device, whose objects get mixed in.
    stranger: &'a Gpu,
    all: Objects,
    layer: Layer,
    /// A swapchain waits for the GPU when it goes, so a walk has either windows or holds.
    has_windows: bool,
    /// Whether to make resources that are large enough for the transfer queue.
    streams: bool,
    hold: Option<SubmissionHold>,
    /// Where the witnesses' shader is, and the number last written into it.
    folder: PathBuf,
    edit: u32,
    tally: &'a mut Tally,
}

impl Walk<'_> {
    fn one_in(&mut self, count: u32) -> bool {
        self.random.u32(..count) == 0
    }

    fn choose<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())].clone()
    }

    /// One of `usual`, or now and then a number at some edge.
    fn number(&mut self, usual: &[u32]) -> u32 {
        let edges = [0, 1, 3, 7, 255, u32::MAX - 1, u32::MAX];
        if self.one_in(25) { self.choose(&edges) } else { self.choose(usual) }
    }

    fn maker(&mut self) -> Gpu {
        if self.one_in(60) { self.stranger.clone() } else { self.gpu.clone() }
    }

    /// A mistake may be refused, but never by the driver.
    fn note(&mut self, outcome: Outcome) {
        if let Err(Stop::Refused(error)) = outcome {
            let is_failure = matches!(error, Error::Vulkan { .. } | Error::DeviceLost)
                || matches!(error, Error::Pipeline(kiln_vulkan::PipelineError::Failed { .. }));
            assert!(!is_failure, "{error}");
            self.tally.refusals += 1;
        }
    }

    fn step(&mut self) -> Outcome {
        match self.random.u8(..22) {
            0..3 => self.use_buffers(),
            3..7 => self.use_textures(),
            7..9 => self.use_sets(),
            9 => self.make_pipeline(),
            10..12 => self.use_queue(),
            12 if self.has_windows => self.use_window(),
            13 => self.check_something(),
            _ => self.record(),
        }
    }

    fn use_queue(&mut self) -> Outcome {
        let (random, all) = (&mut self.random, &mut self.all);
        match random.u8(..12) {
            0..3 => {
                let recorders = (0..random.u8(..4)).filter_map(|_| all.recorders.take(random));
                let ticket = self.gpu.submit(recorders.collect::<Vec<_>>())?;
                all.tickets.add(random, ticket);
            }
            3 => drop(all.recorders.take(random)),
            4 => drop(all.tickets.any(random)?.is_done()?),
            5..7 if !self.has_windows => {
                self.hold.get_or_insert_with(|| self.layer.hold_submissions());
            }
            blocking => {
                self.hold = None;
                match blocking {
                    // Lavapipe answers queries only once it is idle.
                    7 => drop(all.timestamps.any(random)?.since(&all.timestamps.any(random)?)?),
                    8 => all.tickets.any(random)?.wait()?,
                    9 => drop(all.readbacks.take(random).map(|read| read.wait()).transpose()?),
                    10 => all.recorders.add(random, self.gpu.frame()?),
                    _ => self.gpu.wait_idle()?,
                }
            }
        }
        Ok(())
    }

    fn drop_everything_in_any_order(self) {
        fn boxed<T: Any>(pool: Pool<T>) -> Vec<Box<dyn Any>> {
            pool.0.into_iter().map(|object| Box::new(object) as _).collect()
        }
        let Self { mut random, gpu, all, hold, .. } = self;
        drop(hold);
        let pools = [
            boxed(Pool(vec![gpu])),
            boxed(all.buffers),
            boxed(all.indices),
            boxed(all.textures),
            boxed(all.samplers),
            boxed(all.sets),
            boxed(all.heaps),
            boxed(all.pipelines),
            boxed(all.compute),
            boxed(all.witnesses),
            boxed(all.recorders),
            boxed(all.tickets),
            boxed(all.readbacks),
            boxed(all.timestamps),
            boxed(all.screens),
        ];
        random.shuffle(&mut pools.into_iter().flatten().collect::<Vec<_>>());
    }
}

fn open(seed: u64, shaders: &ShaderCache) -> Result<Gpu> {
    let mut random = Rng::with_seed(!seed);
    let disabled = Capability::ALL.iter().copied().filter(|_| random.u8(..4) == 0);
    let options = GpuOptions::default()
        .device(
            disabled.fold(DeviceOptions::default(), DeviceOptions::disable).bindless_textures(8),
        )
        .pipelines(PipelineCacheOptions::default().shaders(shaders.clone()))
        .staging_size(1 << random.u32(10..20))
        .strict(random.u8(..5) == 0);
    let gpu = Gpu::new(options)?;
    // The walk never holds these two handles, so its shaders may read their slots.
    if let Ok(tables) = gpu.bindless() {
        tables.add(&gpu.texture(TextureDesc::d2(Format::Rgba8Unorm, 1, 1))?)?;
        tables.add(&gpu.buffer(BufferDesc::new(BufferKind::Static, 16))?)?;
    }
    Ok(gpu)
}

fn seeds() -> TestResult<Range<u64>> {
    let range = std::env::var("KILN_WALK_SEEDS").unwrap_or_else(|_| "0..6".into());
    let (start, end) = range.split_once("..").unwrap_or_default();
    Ok(start.parse()?..end.parse()?)
}

#[gpu_test]
fn no_sequence_of_safe_calls_is_invalid_vulkan(t: &Test) -> TestResult {
    let (shaders, mut tally) = (ShaderCache::default(), Tally::default());
    for seed in seeds()? {
        println!("seed {seed}");
        let pose = if seed % 2 == 0 { Pose::strict() } else { Pose::default() };
        let compute_queues = (seed % 8 > 3).then_some(seed);
        t.layer().configure(|settings| settings.pose = Pose { compute_queues, ..pose });
        let stranger = open(seed + 1, &shaders)?;
        let mut walk = Walk {
            random: Rng::with_seed(seed),
            gpu: open(seed, &shaders)?,
            stranger: &stranger,
            all: Objects::default(),
            layer: t.layer(),
            has_windows: seed % 4 > 1,
            streams: compute_queues.is_some(),
            hold: None,
            folder: t.dir().join(seed.to_string()),
            edit: 0,
            tally: &mut tally,
        };
        std::fs::create_dir(&walk.folder)?;
        assert!(walk.edit_witness().is_ok());
        for _ in 0..STEPS {
            let outcome = walk.step();
            walk.note(outcome);
        }
        walk.drop_everything_in_any_order();
        drop(stranger);
        assert!(t.layer().report().live_objects.is_empty(), "seed {seed} leaked");
    }
    println!("{tally:?}");
    assert!(
        tally.draws.min(tally.dispatches).min(tally.refusals).min(tally.checks) > 50,
        "the walk got nowhere"
    );
    Ok(())
}

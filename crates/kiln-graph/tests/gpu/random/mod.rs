//! Seeded random frames, run on the GPU and compared word for word with a model.

mod model;

use std::cell::RefCell;

use kiln_graph::PassBuilder;
use kiln_graph::vulkan::Readback;

use self::model::{Frame, Inputs, Op, Origin, Resource, SIDE, Subresource, WORDS};
use crate::support::*;

const MIX: &str = "
    @group(0) @binding(0) var texels: texture_2d<u32>;
    @group(0) @binding(1) var<storage> words: array<u32>;
    struct Job { salt: u32, side: u32 }
    var<immediate> job: Job;

    fn mixed(at: vec2u) -> u32 {
        let i = at.y * job.side + at.x;
        let side = textureDimensions(texels).x;
        let texel = textureLoad(texels, vec2(i, i / side) % side, 0).x;
        return (texel ^ job.salt) * 31 + words[i] + i;
    }";
const DRAW: &str = "
    @fragment fn draw(@builtin(position) at: vec4f) -> @location(0) u32 { return mixed(vec2u(at.xy)); }";
const STORE: &str = "
    @group(0) @binding(2) var result: texture_storage_2d<r32uint, write>;
    @compute @workgroup_size(1) fn store(@builtin(global_invocation_id) id: vec3u) {
        textureStore(result, id.xy, vec4(mixed(id.xy)));
    }";
const ADD: &str = "
    @group(0) @binding(2) var<storage, read_write> result: array<u32>;
    @compute @workgroup_size(1) fn add(@builtin(global_invocation_id) id: vec3u) {
        result[id.y * job.side + id.x] += mixed(id.xy);
    }";

const BYTES: u64 = WORDS as u64 * 4;

#[derive(Clone, Copy)]
enum Either<T, B> {
    Texture(T),
    Buffer(B),
}

type AnyId = Either<TextureId, BufferId>;

struct Machine {
    gpu: Gpu,
    draw: GraphicsPipeline,
    store: ComputePipeline,
    add: ComputePipeline,
    reads: RefCell<Vec<Readback>>,
}

fn describe((mips, layers): (u32, u32)) -> TextureDesc {
    TextureDesc::d2(Format::R32Uint, SIDE, SIDE).array(layers).mips(mips)
}

impl Machine {
    fn new(gpu: Gpu) -> TestResult<Self> {
        Ok(Self {
            draw: gpu.pipeline(covering(&gpu, &format!("{MIX} {DRAW}"))?)?,
            store: compute(&gpu, &format!("{MIX} {STORE}"))?,
            add: compute(&gpu, &format!("{MIX} {ADD}"))?,
            reads: RefCell::default(),
            gpu,
        })
    }

    fn make(&self, resource: &Resource) -> PassResult<Option<Either<Texture, Buffer>>> {
        Ok(Some(match (resource.origin, resource.texture) {
            (Origin::Imported, Some(shape)) => {
                Either::Texture(self.gpu.texture(describe(shape).usage(TextureUsage::all()))?)
            }
            (Origin::Imported, None) => {
                Either::Buffer(self.gpu.buffer(BufferDesc::new(BufferKind::Storage, BYTES))?)
            }
            _ => return Ok(None),
        }))
    }

    /// Runs a frame twice, with no wait between, and compares all that it read.
    fn check(&self, graph: &mut RenderGraph, seed: u64) -> TestResult {
        let model = Frame::random(&mut fastrand::Rng::with_seed(seed));
        let imports =
            model.resources.iter().map(|it| self.make(it)).collect::<PassResult<Vec<_>>>()?;
        let (mut memory, mut expected) = (model.new_memory(), Vec::new());
        for _ in 0..2 {
            let mut frame = graph.frame();
            let declare = |(index, (resource, import)): (usize, (&Resource, &Option<_>))| {
                let name = format!("{seed}.{index}");
                match (import, resource.origin == Origin::Transient, resource.texture.map(describe))
                {
                    (Some(Either::Texture(it)), ..) => {
                        AnyId::Texture(frame.import_texture(name, it))
                    }
                    (Some(Either::Buffer(it)), ..) => AnyId::Buffer(frame.import_buffer(name, it)),
                    (_, true, Some(desc)) => AnyId::Texture(frame.texture(name, desc)),
                    (_, true, None) => AnyId::Buffer(frame.buffer(name, BYTES)),
                    (_, false, Some(desc)) => AnyId::Texture(frame.persistent_texture(name, desc)),
                    (_, false, None) => AnyId::Buffer(frame.persistent_buffer(name, BYTES)),
                }
            };
            let ids: Vec<_> =
                model.resources.iter().zip(&imports).enumerate().map(declare).collect();
            for op in &model.ops {
                self.add_pass(frame.pass(format_args!("{op:?}")), *op, &ids);
            }
            let mut recorder = self.gpu.frame()?;
            frame.execute(&mut recorder)?;
            recorder.submit()?;
            expected.extend(model.run(&mut memory));
        }
        let actual = self
            .reads
            .take()
            .iter()
            .map(Readback::wait_as)
            .collect::<PassResult<Vec<Vec<u32>>>>()?;
        assert_eq!(actual, expected, "seed {seed}");
        Ok(())
    }

    fn add_pass<'a>(&'a self, pass: PassBuilder<'_, 'a>, op: Op, ids: &[AnyId]) {
        use Either::{Buffer as B, Texture as T};
        let id = |at: Subresource| match ids[at.resource] {
            T(texture) => T(texture.mip(at.mip).layer(at.layer)),
            buffer => buffer,
        };
        let sources = |inputs: Inputs| match (id(inputs.texture), id(inputs.buffer)) {
            (T(texture), B(buffer)) => (texture, buffer),
            _ => unreachable!(),
        };
        match op {
            Op::Draw { inputs, to, clear, rows } => {
                let ((texture, buffer), T(target)) = (sources(inputs), id(to)) else {
                    unreachable!()
                };
                let load = match clear {
                    Some(_) if rows == to.side() => Load::Discard,
                    Some(value) => Load::Clear([value.into(); 4]),
                    None => Load::Keep,
                };
                pass.color(target, load).sample(texture).read(buffer).draw(move |pass| {
                    pass.bind(&self.draw)?;
                    pass.image(0, texture)?;
                    pass.buffer(1, buffer)?;
                    pass.push(&[inputs.salt, to.side()])?;
                    pass.set_scissor([0, 0], [to.side(), rows]);
                    if rows == 0 { Ok(()) } else { foreseen(pass, |pass| pass.draw(0..3, 0..1)) }
                });
            }
            Op::Dispatch { inputs, to } => {
                let ((texture, buffer), target) = (sources(inputs), id(to));
                let (pass, pipeline) = match target {
                    T(target) => (pass.write(target), &self.store),
                    B(target) => (pass.modify(target), &self.add),
                };
                pass.sample(texture).read(buffer).dispatch(move |pass| {
                    pass.bind_compute(pipeline)?;
                    pass.image(0, texture)?;
                    pass.buffer(1, buffer)?;
                    match target {
                        T(target) => pass.image(2, target)?,
                        B(target) => pass.buffer(2, target)?,
                    }
                    pass.push(&[inputs.salt, to.side()])?;
                    foreseen(pass, |pass| pass.dispatch([to.side(), to.side(), 1]))
                });
            }
            Op::Copy { from, to } => {
                let (from, to) = (id(from), id(to));
                copy_to(copy_from(pass, from), to).copy(move |pass| {
                    let ends = (get(pass, from)?, get(pass, to)?);
                    foreseen(pass, |pass| match &ends {
                        (T(from), T(to)) => pass.copy_texture(from, to),
                        (T(from), B(to)) => pass.copy_texture_to_buffer(from, to),
                        (B(from), T(to)) => pass.copy_buffer_to_texture(from, to),
                        (B(from), B(to)) => pass.copy_buffer(from, to),
                    })
                });
            }
            Op::Fill { to, value } => {
                let to = id(to);
                copy_to(pass, to).copy(move |pass| match get(pass, to)? {
                    T(to) => pass.clear_texture(&to, [value.into(); 4]),
                    B(to) => pass.fill_buffer(&to, value.into()),
                });
            }
            Op::Read(from) => {
                let from = id(from);
                copy_from(pass, from).keep().copy(move |pass| {
                    self.reads.borrow_mut().push(match get(pass, from)? {
                        T(from) => pass.read_texture(&from)?,
                        B(from) => pass.read_buffer(&from)?,
                    });
                    Ok(())
                });
            }
        }
    }
}

/// Records a command that must need no barrier: the recorder would hide one that the plan lacked.
fn foreseen<C: std::ops::Deref<Target = Commands>>(
    pass: &mut kiln_graph::RunningPass<'_, C>,
    command: impl FnOnce(&mut C) -> PassResult,
) -> PassResult {
    let barriers = pass.stats().barriers;
    command(pass)?;
    assert_eq!(pass.stats().barriers, barriers, "{pass:?}");
    Ok(())
}

fn copy_from<'f, 'a>(pass: PassBuilder<'f, 'a>, id: AnyId) -> PassBuilder<'f, 'a> {
    match id {
        Either::Texture(id) => pass.copy_from(id),
        Either::Buffer(id) => pass.copy_from(id),
    }
}

fn copy_to<'f, 'a>(pass: PassBuilder<'f, 'a>, id: AnyId) -> PassBuilder<'f, 'a> {
    match id {
        Either::Texture(id) => pass.copy_to(id),
        Either::Buffer(id) => pass.copy_to(id),
    }
}

fn get(pass: &mut CommandPass<'_>, id: AnyId) -> PassResult<Either<Texture, Buffer>> {
    match id {
        Either::Texture(id) => pass.get(id).map(Either::Texture),
        Either::Buffer(id) => pass.get(id).map(Either::Buffer),
    }
}

/// Returns the statistics of each frame.
fn check_all(
    t: &Test,
    options: GraphOptions,
    seeds: std::ops::Range<u64>,
) -> TestResult<Vec<GraphStats>> {
    let machine = Machine::new(t.gpu()?)?;
    let mut graph = RenderGraph::new(&machine.gpu, options);
    seeds.map(|seed| machine.check(&mut graph, seed).map(|()| graph.stats())).collect()
}

#[gpu_test]
fn frames_match_the_model(t: &Test) -> TestResult {
    let all = check_all(t, GraphOptions::default(), 0..60)?;
    let count = |has: fn(&GraphStats) -> bool| all.iter().filter(|stats| has(stats)).count();
    assert!(count(|stats| stats.culled_passes > 0) > 30);
    assert!(count(|stats| stats.transient_bytes < stats.transient_unaliased_bytes) > 30);
    assert_eq!(all[59].plans, 60, "each second run kept its plan");
    Ok(())
}

#[gpu_test]
fn frames_match_the_model_without_aliasing(t: &Test) -> TestResult {
    let all = check_all(t, GraphOptions::default().aliasing(false), 0..10)?;
    assert!(all.iter().all(|stats| stats.transient_bytes >= stats.transient_unaliased_bytes));
    Ok(())
}

#[gpu_test]
fn frames_match_the_model_with_the_memory_rules_of_hardware(t: &Test) -> TestResult {
    t.layer().configure(|settings| settings.pose = Pose::strict());
    check_all(t, GraphOptions::default(), 60..75).map(drop)
}

#[gpu_test]
fn frames_match_the_model_in_another_order(t: &Test) -> TestResult {
    check_all(t, GraphOptions::default().reordering(true), 75..105).map(drop)
}

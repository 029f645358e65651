//! Runs a model's frames through a graph.

use std::ops::Range;
use std::sync::OnceLock;

use kiln_graph::PassBuilder;
use kiln_graph::vulkan::Readback;

use super::model::{Frame, Inputs, Op, Origin, Resource, SIDE, Subresource, WORDS};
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

pub(super) struct Machine {
    pub gpu: Gpu,
    draw: GraphicsPipeline,
    store: ComputePipeline,
    add: ComputePipeline,
    mode: Mode,
}

/// What some of a frame's passes are, by chance.
#[derive(Clone, Copy, Default)]
pub(super) struct Mode {
    pub is_async: bool,
    pub is_parallel: bool,
}

/// Finishes a pass, on any thread if it `is_parallel`.
macro_rules! finish {
    ($is_parallel:expr, $pass:expr, $method:ident, $record:expr) => {
        if $is_parallel { $pass.parallel().$method($record) } else { $pass.$method($record) }
    };
}

fn describe((mips, layers): (u32, u32)) -> TextureDesc {
    TextureDesc::d2(Format::R32Uint, SIDE, SIDE).array(layers).mips(mips)
}

impl Machine {
    pub(super) fn new(gpu: Gpu, mode: Mode) -> TestResult<Self> {
        Ok(Self {
            draw: gpu.pipeline(covering(&gpu, &format!("{MIX} {DRAW}"))?)?,
            store: compute(&gpu, &format!("{MIX} {STORE}"))?,
            add: compute(&gpu, &format!("{MIX} {ADD}"))?,
            mode,
            gpu,
        })
    }

    fn make(&self, resource: &Resource) -> PassResult<Option<Either<Texture, Buffer>>> {
        // Both queues may read some at once, and the others change hands.
        let mut usage = TextureUsage::ATTACHMENT | TextureUsage::STORAGE;
        usage.set(TextureUsage::ASYNC_COMPUTE, resource.texture == Some((1, 1)));
        Ok(Some(match (resource.origin, resource.texture) {
            (Origin::Imported, Some(shape)) => {
                Either::Texture(self.gpu.texture(describe(shape).usage(usage))?)
            }
            (Origin::Imported, None) => {
                Either::Buffer(self.gpu.buffer(BufferDesc::new(BufferKind::Storage, BYTES))?)
            }
            _ => return Ok(None),
        }))
    }

    /// Runs a frame twice, with no wait between, and compares all that it read.
    pub(super) fn check(&self, graph: &mut RenderGraph, seed: u64, has_pixels: bool) -> TestResult {
        let model = Frame::random(&mut fastrand::Rng::with_seed(seed));
        let imports =
            model.resources.iter().map(|it| self.make(it)).collect::<PassResult<Vec<_>>>()?;
        let (mut memory, mut expected) = (model.new_memory(), Vec::new());
        let reads = [(); 2].map(|()| model.ops.iter().map(|_| OnceLock::new()).collect::<Vec<_>>());
        for reads in &reads {
            let mut rng = fastrand::Rng::with_seed(seed);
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
            for (op, read) in model.ops.iter().zip(reads) {
                let mut pass = frame.pass(format_args!("{op:?}"));
                if self.mode.is_async && rng.bool() && !matches!(op, Op::Draw { .. }) {
                    pass = pass.async_compute();
                }
                self.add_pass(pass, *op, &ids, self.mode.is_parallel && rng.u8(..4) > 0, read);
            }
            let mut recorder = self.gpu.frame()?;
            frame.execute_on(&mut recorder, two_threads)?;
            recorder.submit()?;
            expected.extend(model.run(&mut memory));
        }
        let reads = reads.iter().flatten().filter_map(OnceLock::get);
        let actual = reads.map(Readback::wait_as).collect::<PassResult<Vec<Vec<u32>>>>()?;
        assert!(actual == expected || !has_pixels, "seed {seed}: {actual:?} is not {expected:?}");
        Ok(())
    }

    fn add_pass<'a>(
        &'a self,
        pass: PassBuilder<'_, 'a>,
        op: Op,
        ids: &[AnyId],
        is_parallel: bool,
        read: &'a OnceLock<Readback>,
    ) {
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
                let draw = move |pass: &mut DrawPass<'_>, rows: Range<u32>| {
                    pass.bind(&self.draw)?;
                    pass.image(0, texture)?;
                    pass.buffer(1, buffer)?;
                    pass.push(&[inputs.salt, to.side()])?;
                    pass.set_scissor([0, rows.start], [to.side(), rows.len() as u32]);
                    if rows.is_empty() {
                        Ok(())
                    } else {
                        foreseen(pass, |pass| pass.draw(0..3, 0..1))
                    }
                };
                let pass = pass.color(target, load).sample(texture).read(buffer);
                match is_parallel {
                    true => pass.parallel().draw_chunks(
                        rows.div_ceil(3) as usize,
                        move |pass, chunk| {
                            draw(pass, 3 * chunk as u32..rows.min(3 * chunk as u32 + 3))
                        },
                    ),
                    false => pass.draw(move |pass| draw(pass, 0..rows)),
                }
            }
            Op::Dispatch { inputs, to } => {
                let ((texture, buffer), target) = (sources(inputs), id(to));
                let (pass, pipeline) = match target {
                    T(target) => (pass.write(target), &self.store),
                    B(target) => (pass.modify(target), &self.add),
                };
                finish!(is_parallel, pass.sample(texture).read(buffer), dispatch, move |pass| {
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
                finish!(is_parallel, copy_to(copy_from(pass, from), to), copy, move |pass| {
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
                finish!(is_parallel, copy_to(pass, to), copy, move |pass| match get(pass, to)? {
                    T(to) => pass.clear_texture(&to, [value.into(); 4]),
                    B(to) => pass.fill_buffer(&to, value.into()),
                });
            }
            Op::Read(from) => {
                let from = id(from);
                finish!(is_parallel, copy_from(pass, from).keep(), copy, move |pass| {
                    let _ = read.set(match get(pass, from)? {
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

//! Records a random frame, and notes what the graph and the recorder made of it.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::Range;

use kiln_graph::vulkan::{Barrier, ResourceId, SubresourceRange};
use kiln_graph::{PassBuilder, RunningPass};

use super::frames::{Effect, Frame, Kind, PassKind, Use};
use crate::support::*;

/// A frame as it was recorded.
pub(super) struct Recorded {
    pub frame: Frame,
    pub steps: Vec<Step>,
    /// For each resource that has one, its heap and its bytes there.
    pub memory: HashMap<usize, (u64, Range<u64>)>,
}

#[derive(Clone, Default)]
pub(super) struct Step {
    /// Each with its resource, unless it is on all memory.
    pub barriers: Vec<(Option<usize>, SubresourceRange, Barrier)>,
    /// Each with its pass.
    pub uses: Vec<(usize, Use)>,
}

#[derive(Clone, Copy)]
enum AnyId {
    Texture(TextureId),
    Buffer(BufferId),
}

/// What the passes see while they run.
#[derive(Default)]
struct Seen {
    resources: HashMap<ResourceId, usize>,
    /// For each pass, how many barriers came before it.
    barriers: HashMap<usize, usize>,
}

pub(super) fn record(gpu: &Gpu, options: GraphOptions, seed: u64) -> TestResult<Recorded> {
    let model = Frame::random(seed, gpu.depth_format());
    let (mut graph, seen) = (RenderGraph::new(gpu, options), &RefCell::new(Seen::default()));
    let mut ids = Vec::new();
    let mut frame = graph.frame();
    for (name, resource) in model.resources.iter().enumerate() {
        ids.push(match (resource.texture.clone(), resource.is_imported) {
            (Some(desc), true) => {
                let can_store = desc.format.is_color() && desc.samples == Samples::X1;
                let usage = if can_store {
                    TextureUsage::ATTACHMENT | TextureUsage::STORAGE
                } else {
                    TextureUsage::ATTACHMENT
                };
                AnyId::Texture(frame.import_texture(name, &gpu.texture(desc.usage(usage))?))
            }
            (None, true) => {
                let buffer = gpu.buffer(BufferDesc::new(BufferKind::Storage, 64))?;
                AnyId::Buffer(frame.import_buffer(name, &buffer))
            }
            (Some(desc), false) => AnyId::Texture(frame.texture(name, desc)),
            (None, false) => AnyId::Buffer(frame.buffer(name, 64)),
        });
    }
    for (index, pass) in model.passes.iter().enumerate() {
        let uses = pass.uses.iter().map(|used| (used, narrow(ids[used.resource], used.range)));
        let builder = uses.clone().fold(frame.pass(index), declare);
        let builder = if pass.is_kept { builder.keep() } else { builder };
        match pass.kind {
            PassKind::Draw => builder.draw(move |pass| watch(pass, index, uses, seen)),
            PassKind::Dispatch => builder.dispatch(move |pass| watch(pass, index, uses, seen)),
            PassKind::Copy => builder.copy(move |pass| watch(pass, index, uses, seen)),
        }
    }
    let mut recorder = gpu.recorder()?;
    recorder.replace_barrier_log(Some(Vec::new()));
    frame.execute(&mut recorder)?;

    let (log, dot, seen) = (recorder.barrier_log(), graph.to_dot(), seen.take());
    assert_eq!(dot.matches("barrier on").count(), log.len(), "seed {seed}");
    assert!(!dot.contains(r"\lin "), "seed {seed}: a pass needed a barrier of its own");
    let (mut steps, mut start) = (Vec::new(), 0);
    for cluster in dot.split("subgraph").skip(1) {
        let passes = cluster.lines().filter_map(|line| line.strip_prefix("    p"));
        let passes: Vec<_> = passes.map(|line| numbers(line)[0] as usize).collect();
        let end = seen.barriers[&passes[0]];
        let barriers = log[std::mem::replace(&mut start, end)..end]
            .iter()
            .map(|it| (it.resource.map(|id| seen.resources[&id]), it.range, it.barrier));
        let uses =
            passes.iter().flat_map(|&it| model.passes[it].uses.iter().map(move |&u| (it, u)));
        let uses = uses.filter(|(pass, used)| used.kind != Kind::Resolve || resolves(&dot, *pass));
        steps.push(Step { barriers: barriers.collect(), uses: uses.collect() });
    }
    let memory = dot.lines().filter_map(|line| {
        let (node, heap) = line.split_once(r"\nheap ")?;
        let [heap, start, end] = numbers(heap)[..] else { panic!("{line}") };
        Some((numbers(node)[0] as usize, (heap, start..end)))
    });
    Ok(Recorded { memory: memory.collect(), frame: model, steps })
}

fn numbers(text: &str) -> Vec<u64> {
    text.split(|it: char| !it.is_ascii_digit()).filter_map(|word| word.parse().ok()).collect()
}

/// A resolve that nothing reads is left out.
fn resolves(dot: &str, pass: usize) -> bool {
    let mut edges = dot.lines().filter(|line| line.starts_with(&format!("  p{pass} -> ")));
    edges.any(|edge| edge.contains("\"resolve") && !edge.contains("unread"))
}

fn narrow(id: AnyId, range: SubresourceRange) -> AnyId {
    match id {
        AnyId::Texture(id) => AnyId::Texture(id.mips(range.mips()).layers(range.layers())),
        buffer => buffer,
    }
}

fn watch<'u, C: std::ops::DerefMut<Target = Commands>>(
    pass: &mut RunningPass<'_, C>,
    index: usize,
    uses: impl Iterator<Item = (&'u Use, AnyId)>,
    seen: &RefCell<Seen>,
) -> PassResult {
    let mut seen = seen.borrow_mut();
    seen.barriers.insert(index, pass.barrier_log().len());
    for (used, id) in uses {
        let id = match id {
            AnyId::Texture(id) => pass.get(id).map(|texture| ResourceId::from(&texture)),
            AnyId::Buffer(id) => pass.get(id).map(|buffer| ResourceId::from(&buffer)),
        };
        // The target of a resolve that is left out may not exist.
        if used.kind != Kind::Resolve || id.is_ok() {
            seen.resources.insert(id?, used.resource);
        }
    }
    Ok(())
}

fn declare<'f, 'a>(pass: PassBuilder<'f, 'a>, (used, id): (&Use, AnyId)) -> PassBuilder<'f, 'a> {
    use AnyId::{Buffer as B, Texture as T};
    let load = match used.effect {
        Effect::Clears => Load::Clear(()),
        Effect::Writes => Load::Discard,
        Effect::Reads | Effect::Modifies => Load::Keep,
    };
    let pass = match (used.kind, used.effect, id) {
        (Kind::Color, _, T(id)) => pass.color(id, load.map(|()| BLACK)),
        (Kind::Resolve, _, T(id)) => pass.resolve(id),
        (Kind::Depth, Effect::Reads, T(id)) => pass.depth_read_only(id),
        (Kind::Depth, _, T(id)) => pass.depth(id, load.map(|()| 1.0)),
        (Kind::Stencil, Effect::Reads, _) => pass,
        (Kind::Stencil, ..) => pass.stencil(load.map(|()| 0)),
        (Kind::Sampled, _, T(id)) => pass.sample(id),
        (Kind::Uniform, _, B(id)) => pass.uniform(id),
        (Kind::Vertices, _, B(id)) => pass.vertices(id),
        (Kind::Indices, _, B(id)) => pass.indices(id),
        (Kind::Indirect, _, B(id)) => pass.indirect(id),
        (.., T(id)) => store_or_copy(pass, used, id),
        (.., B(id)) => store_or_copy(pass, used, id),
    };
    if used.stages.is_empty() { pass } else { pass.in_stages(used.stages) }
}

fn store_or_copy<'f, 'a>(
    pass: PassBuilder<'f, 'a>,
    used: &Use,
    id: impl kiln_graph::Id,
) -> PassBuilder<'f, 'a> {
    match (used.kind == Kind::Copy, used.effect) {
        (true, Effect::Reads) => pass.copy_from(id),
        (true, _) => pass.copy_to(id),
        (false, Effect::Reads) => pass.read(id),
        (false, Effect::Modifies) => pass.modify(id),
        (false, _) => pass.write(id),
    }
}

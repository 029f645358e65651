//! Checks barriers by Vulkan's rules: execution order, availability, visibility and layouts.

use std::collections::{BTreeMap, HashSet};

use kiln_graph::desc::ShaderStages;
use kiln_graph::vulkan::Barrier;
use kiln_graph::vulkan::ash::vk::{
    AccessFlags2 as Mask, ImageLayout as Layout, PipelineStageFlags2 as Stages,
};

use super::frames::{Effect, Kind, Use};
use super::record::{Recorded, Step};

/// An access that has happened, and how far barriers have carried it.
#[derive(Clone, Default)]
struct Event {
    stages: Stages,
    /// What it wrote and no barrier has made available yet.
    unflushed: Mask,
    is_write: bool,
    /// Whether it was made through another resource in the same memory.
    is_inherited: bool,
    ordered_before: Stages,
    visible_to: Vec<(Stages, Mask)>,
}

#[derive(Clone)]
struct History {
    layout: Layout,
    events: Vec<Event>,
}

/// What a use does, from the specification's tables.
struct Needs {
    stages: Stages,
    reads: Mask,
    writes: Mask,
    layouts: &'static [Layout],
}

fn needs(used: &Use) -> Needs {
    const WRITABLE: Layout = Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL;
    const HALF: Layout = Layout::DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL;
    let shaders = [
        (ShaderStages::VERTEX, Stages::VERTEX_SHADER),
        (ShaderStages::FRAGMENT, Stages::FRAGMENT_SHADER),
        (ShaderStages::COMPUTE, Stages::COMPUTE_SHADER),
    ];
    let shaders = shaders.iter().filter(|(stage, _)| used.stages.contains(*stage));
    let shaders = shaders.fold(Stages::NONE, |all, &(_, stage)| all | stage);
    let tests = Stages::EARLY_FRAGMENT_TESTS | Stages::LATE_FRAGMENT_TESTS;
    let is_write = used.effect != Effect::Reads;
    let (stages, reads, writes, layouts): (_, _, _, &[_]) = match used.kind {
        Kind::Color | Kind::Resolve => (
            Stages::COLOR_ATTACHMENT_OUTPUT,
            Mask::COLOR_ATTACHMENT_READ,
            Mask::COLOR_ATTACHMENT_WRITE,
            &[Layout::COLOR_ATTACHMENT_OPTIMAL],
        ),
        Kind::Depth | Kind::Stencil => (
            tests,
            Mask::DEPTH_STENCIL_ATTACHMENT_READ,
            Mask::DEPTH_STENCIL_ATTACHMENT_WRITE,
            match (used.kind, is_write) {
                (Kind::Depth, true) => &[WRITABLE],
                (_, true) => &[WRITABLE, HALF],
                (_, false) => &[WRITABLE, HALF, Layout::READ_ONLY_OPTIMAL],
            },
        ),
        Kind::Sampled => {
            (shaders, Mask::SHADER_SAMPLED_READ, Mask::NONE, &[Layout::READ_ONLY_OPTIMAL, HALF])
        }
        Kind::Storage => {
            (shaders, Mask::SHADER_STORAGE_READ, Mask::SHADER_STORAGE_WRITE, &[Layout::GENERAL])
        }
        Kind::Uniform => (shaders, Mask::UNIFORM_READ, Mask::NONE, &[]),
        Kind::Vertices => {
            (Stages::VERTEX_ATTRIBUTE_INPUT, Mask::VERTEX_ATTRIBUTE_READ, Mask::NONE, &[])
        }
        Kind::Indices => (Stages::INDEX_INPUT, Mask::INDEX_READ, Mask::NONE, &[]),
        Kind::Indirect => (Stages::DRAW_INDIRECT, Mask::INDIRECT_COMMAND_READ, Mask::NONE, &[]),
        Kind::Copy if is_write => (
            Stages::ALL_TRANSFER,
            Mask::NONE,
            Mask::TRANSFER_WRITE,
            &[Layout::TRANSFER_DST_OPTIMAL],
        ),
        Kind::Copy => {
            (Stages::ALL_TRANSFER, Mask::TRANSFER_READ, Mask::NONE, &[Layout::TRANSFER_SRC_OPTIMAL])
        }
    };
    Needs { stages, reads, writes: if is_write { writes } else { Mask::NONE }, layouts }
}

/// What a barrier is on, seen from one subresource.
#[derive(Clone, Copy, PartialEq)]
enum Reach {
    AllMemory,
    This,
    /// A resource that has taken over some of its memory. That orders it, and does no more.
    Successor,
}

impl History {
    fn apply(&mut self, barrier: Barrier, reach: Reach) -> Result<(), &'static str> {
        let Barrier { before, after, .. } = barrier;
        let mut waits_for_all = true;
        for event in &mut self.events {
            let is_direct = !event.stages.is_empty() && before.raw_stages().contains(event.stages);
            if is_direct
                && (reach == Reach::AllMemory || reach == Reach::This && !event.is_inherited)
            {
                event.unflushed &= !before.raw_mask();
            }
            let is_waited_for = is_direct || before.raw_stages().intersects(event.ordered_before);
            if is_waited_for {
                event.ordered_before |= after.raw_stages();
            }
            if is_waited_for && event.unflushed.is_empty() && reach != Reach::Successor {
                event.visible_to.push((after.raw_stages(), after.raw_mask()));
            } else {
                waits_for_all = false;
            }
        }
        if reach != Reach::This || before.raw_layout() == after.raw_layout() {
            return Ok(());
        }
        if ![Layout::UNDEFINED, self.layout].contains(&before.raw_layout()) {
            return Err("a barrier starts from the wrong layout");
        }
        // A change of layout is itself a write, made visible to the barrier's second half.
        let (ordered_before, mask) = (after.raw_stages(), after.raw_mask());
        let visible_to = vec![(ordered_before, mask)];
        self.events =
            vec![Event { is_write: true, ordered_before, visible_to, ..Event::default() }];
        self.layout = after.raw_layout();
        waits_for_all.then_some(()).ok_or("a change of layout races with an earlier access")
    }

    fn allows(&self, needs: &Needs) -> bool {
        self.events.iter().all(|event| {
            if !event.is_write {
                return needs.writes.is_empty() || event.ordered_before.contains(needs.stages);
            }
            let offered = event
                .visible_to
                .iter()
                .filter(|(_, mask)| mask.contains(needs.reads | needs.writes));
            offered.fold(Stages::NONE, |all, &(stages, _)| all | stages).contains(needs.stages)
        })
    }
}

/// By resource, then mip and layer.
type Histories = BTreeMap<(usize, (u32, u32)), History>;

pub(super) fn check(recorded: &Recorded, steps: &[Step]) -> Result<(), String> {
    let (mut histories, mut born) = (Histories::new(), HashSet::new());
    for (number, Step { barriers, uses }) in steps.iter().enumerate() {
        for (_, used) in uses.iter().filter(|(_, used)| born.insert(used.resource)) {
            begin_history(recorded, used.resource, &mut histories);
        }
        for &(on, range, barrier) in barriers {
            let earlier: Vec<_> = on.iter().flat_map(|&on| neighbours(recorded, on)).collect();
            for (&(resource, (mip, layer)), history) in &mut histories {
                let is_inside = range.mips().contains(&mip) && range.layers().contains(&layer);
                let reach = match on {
                    None => Reach::AllMemory,
                    Some(on) if on == resource && is_inside => Reach::This,
                    Some(_) if earlier.contains(&resource) => Reach::Successor,
                    Some(_) => continue,
                };
                history.apply(barrier, reach).map_err(|why| format!("step {number}: {why}"))?;
            }
        }
        for (pass, used) in uses {
            let needs = needs(used);
            let is_texture = recorded.frame.resources[used.resource].texture.is_some();
            let is_safe = used.range.iter().all(|at| {
                let history = &histories[&(used.resource, at)];
                history.allows(&needs) && (!is_texture || needs.layouts.contains(&history.layout))
            });
            if !is_safe || uses.iter().any(|(other, theirs)| other != pass && races(used, theirs)) {
                return Err(format!("pass {pass}: hazard on {used:?}"));
            }
        }
        for (_, used) in uses {
            let Needs { stages, writes: unflushed, .. } = needs(used);
            let event =
                Event { stages, unflushed, is_write: !unflushed.is_empty(), ..Event::default() };
            for at in used.range.iter() {
                histories.get_mut(&(used.resource, at)).unwrap().events.push(event.clone());
            }
        }
    }
    Ok(())
}

/// The resources that share a byte with `resource`.
pub(super) fn neighbours(recorded: &Recorded, resource: usize) -> impl Iterator<Item = usize> {
    recorded.memory.iter().filter_map(move |(&other, (heap, bytes))| {
        let (own_heap, own) = recorded.memory.get(&resource)?;
        let overlaps = heap == own_heap && bytes.start < own.end && own.start < bytes.end;
        (overlaps && other != resource).then_some(other)
    })
}

/// Starts each subresource with all that happened to its memory under other names.
fn begin_history(recorded: &Recorded, resource: usize, histories: &mut Histories) {
    let neighbours: Vec<_> = neighbours(recorded, resource).collect();
    let earlier = histories.iter().filter(|((other, _), _)| neighbours.contains(other));
    let events = (earlier.flat_map(|(_, history)| &history.events))
        .filter(|event| !event.is_inherited)
        .map(|event| Event { is_inherited: true, ..event.clone() });
    let declared = &recorded.frame.resources[resource];
    let layout = if declared.is_imported { Layout::READ_ONLY_OPTIMAL } else { Layout::UNDEFINED };
    let history = History { layout, events: events.collect() };
    histories.extend(declared.whole().iter().map(|at| ((resource, at), history.clone())));
}

/// Whether two passes of one scope race. Only attachments are ordered within it.
fn races(a: &Use, b: &Use) -> bool {
    let is_ordered = a.kind.is_attachment() && b.kind.is_attachment();
    let are_other_aspects = (a.kind == Kind::Stencil) != (b.kind == Kind::Stencil);
    a.resource == b.resource
        && a.range.overlaps(b.range)
        && !is_ordered
        && !are_other_aspects
        && (a.effect, b.effect) != (Effect::Reads, Effect::Reads)
}

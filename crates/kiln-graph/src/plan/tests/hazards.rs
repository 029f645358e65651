//! Checks barriers by Vulkan's rules: execution order, availability, visibility and layouts.

use std::collections::{BTreeMap, HashSet};

use kiln_vulkan::Barrier;
use kiln_vulkan::ash::vk::{
    AccessFlags2 as Mask, ImageLayout as Layout, PipelineStageFlags2 as Stages,
};
use kiln_vulkan::desc::ShaderStages;

use super::Case;
use crate::declare::{Effect, Origin, Role, Use};
use crate::plan::PlannedBarrier;

/// An access that has happened, and how far barriers have carried it.
#[derive(Clone, Default)]
struct Event {
    stages: Stages,
    /// What it wrote and no barrier has made available yet.
    unflushed: Mask,
    is_write: bool,
    ordered_before: Stages,
    visible_to: Vec<(Stages, Mask)>,
}

#[derive(Clone)]
struct History {
    layout: Layout,
    events: Vec<Event>,
}

/// What a use does, from the specification's tables.
struct Touch {
    stages: Stages,
    reads: Mask,
    writes: Mask,
    layouts: &'static [Layout],
}

fn touch(used: &Use) -> Touch {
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
    let (stages, reads, writes, layouts): (_, _, _, &[_]) = match used.role {
        Role::Color(_) | Role::Resolve(_) => (
            Stages::COLOR_ATTACHMENT_OUTPUT,
            Mask::COLOR_ATTACHMENT_READ,
            Mask::COLOR_ATTACHMENT_WRITE,
            &[Layout::COLOR_ATTACHMENT_OPTIMAL],
        ),
        Role::Depth | Role::Stencil => (
            tests,
            Mask::DEPTH_STENCIL_ATTACHMENT_READ,
            Mask::DEPTH_STENCIL_ATTACHMENT_WRITE,
            match (used.role, is_write) {
                (Role::Depth, true) => &[WRITABLE],
                (_, true) => &[WRITABLE, HALF],
                (_, false) => &[WRITABLE, HALF, Layout::READ_ONLY_OPTIMAL],
            },
        ),
        Role::Sampled => {
            (shaders, Mask::SHADER_SAMPLED_READ, Mask::NONE, &[Layout::READ_ONLY_OPTIMAL, HALF])
        }
        Role::Storage => {
            (shaders, Mask::SHADER_STORAGE_READ, Mask::SHADER_STORAGE_WRITE, &[Layout::GENERAL])
        }
        Role::Uniform => (shaders, Mask::UNIFORM_READ, Mask::NONE, &[]),
        Role::Vertices => {
            (Stages::VERTEX_ATTRIBUTE_INPUT, Mask::VERTEX_ATTRIBUTE_READ, Mask::NONE, &[])
        }
        Role::Indices => (Stages::INDEX_INPUT, Mask::INDEX_READ, Mask::NONE, &[]),
        Role::Indirect => (Stages::DRAW_INDIRECT, Mask::INDIRECT_COMMAND_READ, Mask::NONE, &[]),
        Role::Copy if is_write => (
            Stages::ALL_TRANSFER,
            Mask::NONE,
            Mask::TRANSFER_WRITE,
            &[Layout::TRANSFER_DST_OPTIMAL],
        ),
        Role::Copy => {
            (Stages::ALL_TRANSFER, Mask::TRANSFER_READ, Mask::NONE, &[Layout::TRANSFER_SRC_OPTIMAL])
        }
    };
    Touch { stages, reads, writes: if is_write { writes } else { Mask::NONE }, layouts }
}

impl History {
    fn apply(&mut self, Barrier { before, after, .. }: Barrier) -> Result<(), &'static str> {
        let mut waits_for_all = true;
        for event in &mut self.events {
            let is_direct = !event.stages.is_empty() && before.raw_stages().contains(event.stages);
            if is_direct {
                event.unflushed &= !before.raw_mask();
            }
            let is_waited_for = is_direct || before.raw_stages().intersects(event.ordered_before);
            if is_waited_for {
                event.ordered_before |= after.raw_stages();
            }
            if is_waited_for && event.unflushed.is_empty() {
                event.visible_to.push((after.raw_stages(), after.raw_mask()));
            } else {
                waits_for_all = false;
            }
        }
        if before.raw_layout() == after.raw_layout() {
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

    fn allows(&self, touch: &Touch) -> bool {
        self.events.iter().all(|event| {
            if !event.is_write {
                return touch.writes.is_empty() || event.ordered_before.contains(touch.stages);
            }
            let offered = event
                .visible_to
                .iter()
                .filter(|(_, mask)| mask.contains(touch.reads | touch.writes));
            offered.fold(Stages::NONE, |all, &(stages, _)| all | stages).contains(touch.stages)
        })
    }
}

pub(super) fn check(case: &Case, barriers: &[Vec<PlannedBarrier>]) -> Result<(), String> {
    let Case { graph, plan, .. } = case;
    let mut cells = BTreeMap::new();
    let mut born = HashSet::new();
    for (number, (step, batch)) in plan.steps.iter().zip(barriers).enumerate() {
        let uses: Vec<(usize, &Use)> = (plan.passes_of(step).iter())
            .flat_map(|&pass| graph.uses_of(pass).map(move |(index, used)| (pass, index, used)))
            .filter(|&(_, index, used)| plan.outcomes[index].happens(used))
            .map(|(pass, _, used)| (pass, used))
            .collect();
        for (_, used) in uses.iter().filter(|(_, used)| born.insert(used.resource)) {
            begin_history(case, used.resource, &mut cells);
        }
        for planned in batch {
            for (mip, layer) in planned.part.cells() {
                let history = cells.get_mut(&(planned.resource, mip, layer)).unwrap();
                history.apply(planned.barrier).map_err(|why| format!("step {number}: {why}"))?;
            }
        }
        for &(pass, used) in &uses {
            let touch = touch(used);
            let is_texture = graph.resources[used.resource].texture().is_some();
            let is_safe = used.part.cells().all(|(mip, layer)| {
                let history = &cells[&(used.resource, mip, layer)];
                history.allows(&touch) && (!is_texture || touch.layouts.contains(&history.layout))
            });
            if !is_safe || uses.iter().any(|&(other, theirs)| other != pass && races(used, theirs))
            {
                return Err(format!("pass {pass}: hazard on {used:?}"));
            }
        }
        for (_, used) in uses {
            let Touch { stages, writes, .. } = touch(used);
            let event = Event {
                stages,
                unflushed: writes,
                is_write: !writes.is_empty(),
                ..Event::default()
            };
            for (mip, layer) in used.part.cells() {
                cells.get_mut(&(used.resource, mip, layer)).unwrap().events.push(event.clone());
            }
        }
    }
    Ok(())
}

/// Starts each cell of `resource` with all that happened to its memory under other names.
fn begin_history(case: &Case, resource: usize, cells: &mut BTreeMap<(usize, u32, u32), History>) {
    let neighbours: Vec<_> = case.neighbours(resource).collect();
    let earlier = cells.iter().filter(|(cell, _)| neighbours.contains(&cell.0));
    let events = earlier.flat_map(|(_, history)| history.events.clone()).collect();
    let declared = &case.graph.resources[resource];
    let is_external = declared.origin == Origin::External;
    let layout = if is_external { Layout::READ_ONLY_OPTIMAL } else { Layout::UNDEFINED };
    let history = History { layout, events };
    cells.extend(
        declared.whole().cells().map(|(mip, layer)| ((resource, mip, layer), history.clone())),
    );
}

/// Whether two passes of one scope race. Only attachments are ordered within it.
fn races(a: &Use, b: &Use) -> bool {
    let is_shared = a.resource == b.resource && a.part.cells().any(|(m, l)| b.part.contains(m, l));
    let is_ordered = a.role.is_attachment() && b.role.is_attachment();
    let are_other_aspects = (a.role == Role::Stencil) != (b.role == Role::Stencil);
    is_shared
        && !is_ordered
        && !are_other_aspects
        && (a.effect, b.effect) != (Effect::Reads, Effect::Reads)
}

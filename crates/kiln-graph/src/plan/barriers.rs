//! The barriers that a plan's transitions come to.
//!
//! A running frame leaves this to the recorder, which takes the same steps and also knows what
//! happened before the frame. Working them out here serves to show a plan and to check it.

use kiln_vulkan::{Access, AccessState, Barrier};

use super::Plan;
use super::cells::{Cell, Cells};
use crate::declare::{Declaration, Origin, Part, Resource};
use crate::memory::Placement;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PlannedBarrier {
    pub resource: usize,
    pub part: Part,
    pub barrier: Barrier,
}

/// The barriers before each step, if external resources are at rest when the frame begins.
pub(crate) fn barriers(
    graph: &Declaration,
    plan: &Plan,
    placement: &Placement,
) -> Vec<Vec<PlannedBarrier>> {
    let mut states = Cells::new(graph, at_rest);
    let mut residents: Vec<usize> = Vec::new();
    let mut batches = Vec::with_capacity(plan.steps.len());
    for step in &plan.steps {
        let mut batch: Vec<PlannedBarrier> = Vec::new();
        for transition in plan.transitions_of(step) {
            let resource = transition.resource;
            if placement.places[resource].is_some() && !residents.contains(&resource) {
                take_over_memory(graph, placement, &residents, resource, &mut states);
                residents.push(resource);
            }
            for cell in Cell::all_in(resource, transition.part) {
                if transition.discards {
                    states[cell].discard();
                }
                let Some(barrier) = states[cell].step(transition.access) else { continue };
                batch.push(PlannedBarrier { resource, part: cell.part(), barrier });
                super::join_last(&mut batch, 0, |earlier, later| {
                    let is_alike = *earlier == PlannedBarrier { part: earlier.part, ..*later };
                    let part = earlier.part.join(later.part).filter(|_| is_alike)?;
                    Some(PlannedBarrier { part, ..*earlier })
                });
            }
        }
        batches.push(batch);
    }
    batches
}

fn at_rest(resource: &Resource) -> AccessState {
    match (resource.origin, resource.texture()) {
        (Origin::External, Some(_)) => AccessState::resting(Access::DEPTH_READ_ONLY.raw_layout()),
        _ => AccessState::UNUSED,
    }
}

/// Makes the first use of each cell of `resource` wait for those that had its memory before.
fn take_over_memory(
    graph: &Declaration,
    placement: &Placement,
    residents: &[usize],
    resource: usize,
    states: &mut Cells<AccessState>,
) {
    let cells = |resource: usize| Cell::all_in(resource, graph.resources[resource].whole());
    let mut inherited = AccessState::UNUSED;
    for &previous in residents.iter().filter(|&&other| placement.overlap(resource, other)) {
        cells(previous).for_each(|cell| inherited.inherit(states[cell]));
    }
    cells(resource).for_each(|cell| states[cell] = inherited);
}

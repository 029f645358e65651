//! Where the two queues wait for each other, in a frame with passes on the compute queue.
//!
//! Steps keep their order on each queue. A step waits for the other queue only if it conflicts with
//! a step there, and no earlier wait covers that: one of the two writes a subresource or changes its
//! layout. The frame's start counts as a step of the main queue that writes everything.
//!
//! Reads on both queues may overlap. So that neither must wait for the other's change of layout, the
//! writer *publishes* the subresource: it makes that change itself. An exclusive texture cannot be
//! read by both at once, and the last step to use it on one queue *releases* it to the other.
//!
//! Transients that share memory add no wait. Instead, one that the compute queue uses lives from
//! the last wait before its first use there, to the first wait after its last.

use kiln_vulkan::QueueKind;
use kiln_vulkan::ash::vk::ImageLayout;

use super::steps::{PlannedTransition, Schedule};
use super::subresource_map::SubresourceMap;
use crate::declare::Declaration;

#[derive(Debug)]
pub(crate) struct QueuePlan {
    /// The frame's start, then one for each step. So step `n` is segment `n + 1`.
    pub segments: Vec<Segment>,
    /// For each resource, the first and last segments that use it on the compute queue.
    on_compute: Vec<Option<[usize; 2]>>,
}

#[derive(Debug, Default)]
pub(crate) struct Segment {
    pub queue: QueueKind,
    /// A segment of the other queue.
    pub waits_for: Option<usize>,
    pub is_awaited: bool,
    /// Made at its end, for the reads that follow.
    pub publishes: Vec<PlannedTransition>,
    /// Given to the other queue at its end.
    pub releases: Vec<PlannedTransition>,
}

/// The segments that have used one subresource.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct History {
    /// The last to write it, or to change its layout after a read.
    writer: usize,
    /// The last to read it since, on each queue.
    readers: [Option<usize>; 2],
    /// That of those reads.
    layout: ImageLayout,
    is_published: bool,
}

fn number(queue: QueueKind) -> usize {
    usize::from(queue == QueueKind::Compute)
}

impl QueuePlan {
    pub(super) fn new(declaration: &Declaration, schedule: &Schedule) -> Option<Self> {
        schedule.steps.iter().find(|step| step.queue == QueueKind::Compute)?;
        let queues = [QueueKind::Main].into_iter().chain(schedule.steps.iter().map(|it| it.queue));
        let segments = queues.map(|queue| Segment { queue, ..Segment::default() }).collect();
        let mut plan = Self { segments, on_compute: vec![None; declaration.resources.len()] };

        let mut histories = SubresourceMap::new(declaration, |_| History::default());
        let mut last_waits = [Some(0), None];
        for (segment, step) in (1..).zip(&schedule.steps) {
            let mut needed = Some(0);
            for transition in schedule.transitions_of(step) {
                let PlannedTransition { resource, range, .. } = *transition;
                if step.queue == QueueKind::Compute {
                    plan.on_compute[resource].get_or_insert([segment; 2])[1] = segment;
                }
                let is_exclusive = declaration.resources[resource].is_exclusive;
                for (range, mut history) in histories.pieces(resource, range).collect::<Vec<_>>() {
                    let piece = PlannedTransition { range, ..*transition };
                    needed = needed.max(plan.add(segment, piece, is_exclusive, &mut history));
                    histories.update(resource, range, |_| history);
                }
            }
            let last_wait = &mut last_waits[number(step.queue)];
            if let Some(awaited) = needed.filter(|_| needed > *last_wait) {
                (*last_wait, plan.segments[segment].waits_for) = (needed, needed);
                plan.segments[awaited].is_awaited = true;
            }
        }
        Some(plan)
    }

    /// Adds a use by `segment`, and returns the last segment of the other queue that it must follow.
    fn add(
        &mut self,
        segment: usize,
        used: PlannedTransition,
        is_exclusive: bool,
        history: &mut History,
    ) -> Option<usize> {
        let (queue, layout) = (self.segments[segment].queue, used.access.raw_layout());
        let is_foreign = |&other: &usize| self.segments[other].queue != queue;
        let writer = Some(history.writer).filter(is_foreign);
        let last_foreign = writer.max(history.readers[1 - number(queue)]);
        let changes_layout = history.readers != [None; 2] && history.layout != layout;

        let needed = if is_exclusive || used.access.writes() || changes_layout {
            if let (Some(owner), true) = (writer, is_exclusive) {
                self.segments[owner].releases.push(used);
            }
            *history = History { writer: segment, ..History::default() };
            last_foreign
        } else {
            if let (Some(writer), false) = (writer, history.is_published) {
                self.segments[writer].publishes.push(used);
                history.is_published = true;
            }
            writer
        };
        if !used.access.writes() && !is_exclusive {
            (history.readers[number(queue)], history.layout) = (Some(segment), layout);
        }
        needed
    }

    /// The compute queue's last segment, unless a step has waited for it. The frame's end must.
    pub(crate) fn final_wait(&self) -> Option<usize> {
        let last = self.segments.iter().rposition(|it| it.queue == QueueKind::Compute);
        last.filter(|&last| !self.segments[last].is_awaited)
    }

    /// Whether a pass on the compute queue uses any of it.
    pub(crate) fn is_shared(&self, resource: usize) -> bool {
        self.on_compute[resource].is_some()
    }

    /// Makes lifetimes that do not overlap mean uses that cannot run at the same time.
    pub(super) fn extend_lifetimes(&self, schedule: &mut Schedule) {
        let waits_of = |queue| -> Vec<(usize, usize)> {
            let own = self.segments.iter().enumerate().filter(|(_, it)| it.queue == queue);
            own.filter_map(|(segment, it)| Some((segment, it.waits_for?))).collect()
        };
        let [of_main, of_compute] = [QueueKind::Main, QueueKind::Compute].map(waits_of);
        for (lifetime, on_compute) in schedule.lifetimes.iter_mut().zip(&self.on_compute) {
            let (Some(lifetime), &Some([first, last])) = (lifetime, on_compute) else { continue };
            let before = &of_compute[..of_compute.partition_point(|&(at, _)| at <= first)];
            let finished_steps = before.last().map_or(0, |&(_, awaited)| awaited);
            let after = of_main.get(of_main.partition_point(|&(_, awaited)| awaited < last));
            let waiting_step = after.map_or(schedule.steps.len(), |&(segment, _)| segment - 1);
            lifetime.first = lifetime.first.min(finished_steps);
            lifetime.last = lifetime.last.max(waiting_step - 1);
        }
    }
}

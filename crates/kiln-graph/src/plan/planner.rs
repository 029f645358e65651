//! The stages of planning, one after another.

use super::accesses::AccessSet;
use super::check;
use super::contents::{PlannedUse, cull, settle_loads};
use super::declared::{DeclaredIndex, DeclaredRanges};
use super::queues::QueuePlan;
use super::reorder::{estimated_bytes, reorder};
use super::steps::Schedule;
use super::usage::{Usage, usages};
use crate::declare::{Declaration, NamedPass, Names};
use crate::error::Result;
use crate::memory::{Block, peak};
use crate::options::PlanOptions;

/// How to run a frame.
#[derive(Debug, Default)]
pub(crate) struct Plan {
    /// One for each declared use.
    pub uses: Vec<PlannedUse>,
    /// One for each resource.
    pub usages: Vec<Usage>,
    pub schedule: Schedule,
    /// `None` if every pass runs on the main queue.
    pub queues: Option<QueuePlan>,
    declared: DeclaredIndex,
}

impl Plan {
    pub(crate) fn new(
        declaration: &Declaration,
        names: &Names,
        options: PlanOptions,
    ) -> Result<Self> {
        check::resources(declaration, names)?;
        let (mut accesses, mut declared) = (AccessSet::new(declaration), DeclaredIndex::default());
        for index in 0..declaration.passes.len() {
            check::pass(NamedPass { declaration, names, index }, &mut accesses)?;
            declared.push(&mut accesses);
        }
        let mut uses = settle_loads(declaration, names)?;
        let passes = cull(declaration, &mut uses);
        let mut schedule = Schedule::new(declaration, &uses, passes);
        if options.reordering {
            let order = reorder(declaration, &uses, &schedule.passes);
            let reordered = Schedule::new(declaration, &uses, order);
            if cost(declaration, &reordered) <= cost(declaration, &schedule) {
                schedule = reordered;
            }
        }
        let usages = usages(declaration, &schedule, options.strict_usage);
        let queues = QueuePlan::new(declaration, &schedule);
        queues.iter().for_each(|queues| queues.extend_lifetimes(&mut schedule));
        Ok(Self { uses, usages, schedule, queues, declared })
    }

    #[inline]
    pub(crate) fn declared_by(&self, pass: usize) -> DeclaredRanges<'_> {
        self.declared.of(pass)
    }
}

/// The number of steps, then the most bytes live at once. A greedy order can make either worse.
fn cost(declaration: &Declaration, schedule: &Schedule) -> (usize, u64) {
    let blocks: Vec<_> = (declaration.resources.iter().zip(&schedule.lifetimes))
        .filter_map(|(resource, &lifetime)| {
            Some(Block { size: estimated_bytes(resource), alignment: 1, lifetime: lifetime? })
        })
        .collect();
    (schedule.steps.len(), peak(&blocks))
}

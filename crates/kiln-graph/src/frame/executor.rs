//! Takes a declared frame through planning and recording, and remembers what it came to.

use std::mem;

use kiln_vulkan::{Capability, Gpu, Recorder};

use super::draft::Draft;
use crate::cache::{PlanCache, Prepared};
use crate::declare::Names;
use crate::error::Result;
use crate::objects::{FrameObjects, Indexes, ObjectIndex, Persistents, TableSlots};
use crate::options::GraphOptions;
use crate::report::{BarrierLog, Dot, GraphStats, Timings};
use crate::run::{Callback, FrameContext, PassRecorder, Pool, Recording};

pub(crate) struct Executor {
    gpu: Gpu,
    pub options: GraphOptions,
    pub plans: PlanCache,
    pub persistents: Persistents,
    slots: TableSlots,
    pub timings: Timings,
    pub stats: GraphStats,
    // Those of the last frame that could be planned.
    names: Names,
    imports: ObjectIndex,
    barriers: BarrierLog,
}

impl Executor {
    pub(crate) fn new(gpu: &Gpu, options: GraphOptions) -> Self {
        Self {
            gpu: gpu.clone(),
            options,
            plans: PlanCache::default(),
            persistents: Persistents::default(),
            slots: TableSlots::new(gpu),
            timings: Timings::default(),
            stats: GraphStats::default(),
            names: Names::default(),
            imports: ObjectIndex::default(),
            barriers: BarrierLog::default(),
        }
    }

    pub(super) fn has_compute_queue(&self) -> bool {
        self.gpu.capabilities().has(Capability::AsyncCompute)
    }

    pub(super) fn execute(
        &mut self,
        draft: &mut Draft,
        callbacks: &[Callback<'_>],
        recorder: &mut Recorder,
        pool: Option<Pool<'_>>,
    ) -> Result<()> {
        let _span = tracing::trace_span!("render graph").entered();
        draft.check()?;
        self.plans.select(&mut draft.declaration, &draft.names, self.options.into())?;
        self.stats.plans = self.plans.misses;
        mem::swap(&mut self.names, &mut draft.names);
        mem::swap(&mut self.imports, &mut draft.externals.imports);
        self.barriers.reset();

        self.record(draft, callbacks, recorder, pool).inspect_err(|error| {
            if matches!(error.vulkan(), Some(kiln_vulkan::Error::OutOfMemory { .. })) {
                self.plans.forget_others();
            }
        })
    }

    fn record(
        &mut self,
        draft: &mut Draft,
        callbacks: &[Callback<'_>],
        recorder: &mut Recorder,
        pool: Option<Pool<'_>>,
    ) -> Result<()> {
        if self.plans.is_stale() {
            // They would keep the old transients' heaps alive.
            self.slots.clear();
        }
        let Self { gpu, options, names, persistents, .. } = self;
        let Prepared { declaration, plan, transients } =
            self.plans.prepare(gpu, &names.resources, options.aliasing)?;
        // What came before the frame is neither counted nor timed.
        recorder.suspend()?;
        let mut acquired =
            persistents.begin_frame(gpu, &mut draft.externals, &plan.usages, recorder)?;

        let is_timed = options.timings && gpu.capabilities().has(Capability::Timestamps);
        let mut stopwatch = self.timings.begin(is_timed);
        let before = recorder.stats();
        let context = FrameContext {
            declaration,
            names,
            plan,
            frame: draft.frame,
            clears: &draft.clears,
            indexes: Indexes([&transients.index, &self.imports, &persistents.index]),
            imports: &self.imports,
            slots: &self.slots,
            has_labels: options.labels,
            is_repeated: !transients.targets.is_empty(),
        };
        let objects =
            FrameObjects { transients: &mut transients.objects, externals: &mut acquired.objects };
        let recording = Recording {
            passes: PassRecorder { context: &context, objects },
            targets: &mut transients.targets,
            barriers: &mut self.barriers,
            stopwatch: stopwatch.as_mut(),
        };
        let recorded = recording.run(callbacks, recorder, pool);
        self.slots.end_frame();
        let after = recorder.stats();
        let ended = persistents.end_frame(acquired, recorded.is_ok(), recorder);
        recorded?;
        ended?;

        if let Some(stopwatch) = stopwatch {
            self.timings.end(stopwatch, recorder.ticket());
        }
        self.stats.count_frame(&self.plans.current, [before, after]);
        Ok(())
    }

    pub(crate) fn release_unused(&mut self) {
        self.slots.clear();
        self.plans.release_transients();
        self.persistents.settle();
        // They could no longer be told from barriers on other resources.
        self.barriers = BarrierLog::default();
    }

    pub(crate) fn to_dot(&self) -> String {
        let (current, none) = (&self.plans.current, ObjectIndex::default());
        let transients = self.plans.transients().map_or(&none, |transients| &transients.index);
        let dot = Dot {
            declaration: &current.declaration,
            names: &self.names,
            plan: &current.plan,
            layout: current.layout.as_ref().map(|layout| &layout.heaps),
            barriers: &self.barriers,
            indexes: Indexes([transients, &self.imports, &self.persistents.index]),
        };
        dot.to_string()
    }
}

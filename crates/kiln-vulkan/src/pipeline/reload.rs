//! Hot reload: swapping edited shaders into live pipelines.

use std::sync::Arc;

use super::compute::{ComputeRevision, RegisteredCompute};
use super::graphics::{RegisteredGraphics, Revision};
use super::{PipelineCache, PipelineRequest, Priority, Program, ProgramInterface};
use crate::Result;

/// What became of one program whose files changed.
#[derive(Debug)]
#[non_exhaustive]
pub struct Reloaded {
    /// The program's name.
    pub program: String,
    /// After an error, the program and all its pipelines are as they were.
    pub result: Result<()>,
}

/// The next revision of each pipeline that uses one program.
#[derive(Default)]
struct Successors {
    graphics: Vec<(Arc<RegisteredGraphics>, Revision)>,
    compute: Vec<(Arc<RegisteredCompute>, ComputeRevision)>,
}

impl PipelineCache {
    /// Reads shader files again, and swaps what changed into the handles that already exist.
    ///
    /// A program is swapped only once each of its pipelines has been rebuilt for every target it
    /// was drawn to, so no draw waits or fails because of an edit. This call does wait for all
    /// that; it may run on any thread while others draw. Outcomes are also logged.
    pub fn reload(&self) -> Vec<Reloaded> {
        let _one_at_a_time = self.0.reloading.lock();
        let mut outcomes = Vec::new();
        for change in self.0.shaders.reload() {
            let programs = self.0.programs.lock().clone();
            let mut users = programs.iter().filter(|(key, _)| key.source == change.previous.id());
            let result = change.result.map_err(Into::into).and_then(|shader| {
                users.try_for_each(|(key, program)| {
                    self.swap(program, key.interface(self, &shader)?)
                })
            });
            let program = change.previous.name().to_owned();
            match &result {
                Ok(()) => tracing::info!("reloaded `{program}`"),
                Err(error) => tracing::error!("keeping the last good `{program}`: {error}"),
            }
            outcomes.push(Reloaded { program, result });
        }
        outcomes
    }

    fn swap(&self, program: &Program, interface: Arc<ProgramInterface>) -> Result<()> {
        let mut successors = Successors::default();
        // Pipelines may be registered while the others compile, so go round until none is new.
        let registry = loop {
            let registry = self.0.registry.lock();
            let (mut graphics, mut compute) =
                (registry.graphics.values(), registry.compute.values());
            graphics.retain(|one| one.desc.program == *program && !has(&successors.graphics, one));
            compute.retain(|one| one.desc.program == *program && !has(&successors.compute, one));
            if graphics.is_empty() && compute.is_empty() {
                break registry;
            }
            drop(registry);
            self.rebuild(&interface, graphics, compute, &mut successors)?;
        };

        let previous = program.interface();
        if previous.code != interface.code {
            self.0.recording.lock().forget(&previous.code);
        }
        program.set_interface(interface);
        drop(registry);
        for (registered, revision) in successors.graphics {
            registered.revision.replace(Arc::new(revision));
        }
        for (registered, revision) in successors.compute {
            revision.record(self);
            registered.revision.replace(Arc::new(revision));
        }
        Ok(())
    }

    fn rebuild(
        &self,
        interface: &Arc<ProgramInterface>,
        graphics: Vec<Arc<RegisteredGraphics>>,
        compute: Vec<Arc<RegisteredCompute>>,
        successors: &mut Successors,
    ) -> Result<()> {
        let mut requests = Vec::new();
        let mut request =
            |build| requests.push(PipelineRequest::new(self, &build, Priority::Normal));
        for registered in graphics {
            let revision = Revision::new(self, Arc::clone(interface), &registered.desc)?;
            for (target, wireframe) in registered.revision.get().planned() {
                request(Arc::clone(&revision.variant(self, target, wireframe)?.build));
            }
            revision.library.iter().cloned().for_each(&mut request);
            successors.graphics.push((registered, revision));
        }
        for registered in compute {
            let revision = ComputeRevision::new(self, Arc::clone(interface), &registered.desc)?;
            request(Arc::clone(&revision.build));
            successors.compute.push((registered, revision));
        }
        requests.iter().try_for_each(PipelineRequest::wait)
    }
}

fn has<T, R>(successors: &[(Arc<T>, R)], registered: &Arc<T>) -> bool {
    successors.iter().any(|(known, _)| Arc::ptr_eq(known, registered))
}

//! Hot reload: swapping edited shaders into live pipelines.

use std::sync::Arc;

use ahash::AHashMap;

use super::compute::{ComputeRevision, RegisteredCompute};
use super::graphics::{RegisteredGraphics, Revision};
use super::{PipelineCache, PipelineRequest, Priority, Program, ProgramInterface};
use crate::error::Result;
use crate::key::ProgramCode;
use crate::shader::ShaderProgram;

/// What became of one program whose files changed.
#[derive(Debug)]
#[non_exhaustive]
pub struct ReloadedProgram {
    /// The program's name.
    pub program: String,
    /// After an error, the program and all its pipelines are as they were.
    pub result: Result<()>,
}

/// The next version of each program that is made from one source, and of each of their pipelines.
#[derive(Default)]
struct Edit {
    interfaces: AHashMap<Program, Arc<ProgramInterface>>,
    graphics: Vec<(Arc<RegisteredGraphics>, Revision)>,
    compute: Vec<(Arc<RegisteredCompute>, ComputeRevision)>,
}

impl PipelineCache {
    /// Reads shader files again, and swaps what changed into the handles that already exist.
    ///
    /// A program is swapped only once each of its pipelines has been rebuilt for every target it
    /// was drawn to, so no draw waits or fails because of an edit. This call does wait for all
    /// that; it may run on any thread while others draw. Outcomes are also logged.
    pub fn reload(&self) -> Vec<ReloadedProgram> {
        let _one_at_a_time = self.0.reloading.lock();
        let mut outcomes = Vec::new();
        for change in self.0.shaders.reload() {
            let result = change.result.map_err(Into::into).and_then(|shader| self.swap(&shader));
            let program = change.previous.name().to_owned();
            match &result {
                Ok(()) => tracing::info!("reloaded `{program}`"),
                Err(error) => tracing::error!("keeping the last good `{program}`: {error}"),
            }
            outcomes.push(ReloadedProgram { program, result });
        }
        outcomes
    }

    /// Moves every program that is made from `shader`'s source on to it, or else none.
    fn swap(&self, shader: &ShaderProgram) -> Result<()> {
        let (mut edit, mut versions) = (Edit::default(), Vec::new());
        let programs = self.0.programs.lock().clone();
        for (key, program) in programs.into_iter().filter(|(key, _)| key.source == shader.id()) {
            let interface = key.interface(self, shader)?;
            versions.extend([program.interface().code.clone(), interface.code.clone()]);
            edit.interfaces.insert(program, interface);
        }
        let result = edit.apply(self);
        versions.iter().for_each(|code| self.forget_unless_current(code));
        result
    }

    /// Keeps a version that was edited away, or rejected, out of the manifest.
    fn forget_unless_current(&self, code: &ProgramCode) {
        if !self.0.programs.lock().values().any(|program| program.interface().code == *code) {
            self.0.recording.lock().forget(code);
        }
    }
}

impl Edit {
    fn apply(mut self, cache: &PipelineCache) -> Result<()> {
        // Pipelines may be registered while the others compile, so go round until none is new.
        let registry = loop {
            let registry = cache.0.registry.lock();
            let is_edited = |program| self.interfaces.contains_key(program);
            let (graphics, compute) = (registry.graphics.values(), registry.compute.values());
            let graphics: Vec<_> = (graphics.iter())
                .filter(|one| is_edited(&one.desc.program) && !has(&self.graphics, one))
                .collect();
            let compute: Vec<_> = (compute.iter())
                .filter(|one| is_edited(&one.desc.program) && !has(&self.compute, one))
                .collect();
            if graphics.is_empty() && compute.is_empty() {
                break registry;
            }
            drop(registry);
            self.rebuild(cache, &graphics, &compute)?;
        };
        for (program, interface) in self.interfaces {
            program.set_interface(interface);
        }
        drop(registry);

        for (registered, revision) in self.graphics {
            registered.revision.replace(Arc::new(revision));
        }
        for (registered, revision) in self.compute {
            revision.record(cache);
            registered.revision.replace(Arc::new(revision));
        }
        Ok(())
    }

    fn rebuild(
        &mut self,
        cache: &PipelineCache,
        graphics: &[&Arc<RegisteredGraphics>],
        compute: &[&Arc<RegisteredCompute>],
    ) -> Result<()> {
        let interface = |program| Arc::clone(&self.interfaces[program]);
        let mut requests = Vec::new();
        let mut request =
            |build: &_| requests.push(PipelineRequest::new(cache, build, Priority::Normal));
        for &registered in graphics {
            let desc = &registered.desc;
            let revision = Revision::new(cache, interface(&desc.program), desc)?;
            for (target, wireframe) in registered.revision.get().planned() {
                request(&revision.variant(cache, target, wireframe)?.build);
            }
            revision.library.iter().for_each(&mut request);
            self.graphics.push((Arc::clone(registered), revision));
        }
        for &registered in compute {
            let desc = &registered.desc;
            let revision = ComputeRevision::new(cache, interface(&desc.program), desc)?;
            request(&revision.build);
            self.compute.push((Arc::clone(registered), revision));
        }
        requests.iter().try_for_each(PipelineRequest::wait)
    }
}

fn has<T, R>(successors: &[(Arc<T>, R)], registered: &Arc<T>) -> bool {
    successors.iter().any(|(known, _)| Arc::ptr_eq(known, registered))
}

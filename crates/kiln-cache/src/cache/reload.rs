//! Hot reload: swapping edited shaders into live pipelines.
//!
//! The shader cache holds each program's latest good build. A reload brings every program of this
//! cache up to that, so it does not matter who read the file: an edit that was refused is tried
//! again, and one that another cache found is applied here too.

use std::collections::BTreeMap;
use std::mem;
use std::sync::Arc;

use ahash::AHashMap;

use super::shared::PipelineCache;
use crate::backend::Backend;
use crate::error::Error;
use crate::jobs::Priority;
use crate::pipeline::Registration;
use crate::program::{Program, ProgramInterface};
use crate::shader::{ContentHash, ShaderProgram};
use crate::variant::Version;

/// What became of one program whose files changed.
#[derive(Debug)]
#[non_exhaustive]
pub struct ReloadedProgram<B: Backend> {
    /// The program's name.
    pub program: String,
    /// After an error, the program and all its pipelines are as they were.
    pub result: Result<(), B::Error>,
}

impl<B: Backend> PipelineCache<B> {
    /// Reads shader files again, and swaps what changed into the handles that already exist.
    ///
    /// A program is swapped only once each of its pipelines has been rebuilt for every target it
    /// was drawn to, so no draw waits or fails because of an edit. This call does wait for all
    /// that; it may run on any thread while others draw. Outcomes are also logged.
    ///
    /// An edit that is refused is tried again by each later call, and reported when that changes.
    pub fn reload(&self) -> Vec<ReloadedProgram<B>> {
        // An edit ends up owning what it replaced or abandoned, so it outlives the lock.
        let (mut edits, mut outcomes) = (Vec::new(), Vec::new());
        let mut refusals = self.0.reloading.lock();
        let already_reported = mem::take(&mut *refusals);

        let mut edited = BTreeMap::new();
        for change in self.shaders().reload() {
            match change.result {
                Ok(shader) => _ = edited.insert(shader.id(), shader),
                Err(error) => outcomes.push((change.previous, Err(Error::from(error).into()))),
            }
        }
        edited.extend(self.newer_shaders().map(|shader| (shader.id(), shader)));
        for (id, shader) in edited {
            let result = edits.push_mut(Edit::new(self, shader.clone())).apply();
            if let Err(error) = &result {
                refusals.insert(id, (shader.hash(), error.to_string()));
            }
            if result.is_ok() || refusals.get(&id) != already_reported.get(&id) {
                outcomes.push((shader, result));
            }
        }
        drop(refusals);

        outcomes.sort_by_key(|(shader, _)| shader.id());
        let report = |(shader, result): (ShaderProgram, Result<(), B::Error>)| {
            let program = shader.name().to_owned();
            match &result {
                Ok(()) => tracing::info!("reloaded `{program}`"),
                Err(error) => tracing::error!("keeping the last good `{program}`: {error}"),
            }
            ReloadedProgram { program, result }
        };
        outcomes.into_iter().map(report).collect()
    }

    /// The shader cache's builds that some program here does not have yet.
    fn newer_shaders(&self) -> impl Iterator<Item = ShaderProgram> {
        let programs: Vec<_> = self.0.programs.table.lock().values().cloned().collect();
        programs.into_iter().filter_map(|program| {
            let latest = self.shaders().latest(program.source())?;
            (!latest.is_same_build(&program.interface().source)).then_some(latest)
        })
    }
}

/// A registration with its next version, and after the swap with its previous one.
type Swap<B> = (Arc<Registration<B>>, Arc<Version<B>>);

/// Moves every program of one source on to `shader`, with all their pipelines, or else none.
struct Edit<'a, B: Backend> {
    cache: &'a PipelineCache<B>,
    shader: ShaderProgram,
    interfaces: AHashMap<Program<B>, Arc<ProgramInterface<B>>>,
    /// By the registration's address.
    versions: AHashMap<usize, Swap<B>>,
    evicted: Vec<Arc<Version<B>>>,
    /// Keeps each registration that was looked at from being dropped under a lock.
    seen: Vec<Arc<Registration<B>>>,
}

impl<'a, B: Backend> Edit<'a, B> {
    fn new(cache: &'a PipelineCache<B>, shader: ShaderProgram) -> Self {
        let (interfaces, versions) = Default::default();
        Self { cache, shader, interfaces, versions, evicted: Vec::new(), seen: Vec::new() }
    }

    fn apply(&mut self) -> Result<(), B::Error> {
        // A program that names a binding could refuse the edit, which only one in use may do.
        let id = self.shader.id();
        let may_refuse = |program: &Program<B>| program.source() == id && program.has_ycbcr();
        self.evict(may_refuse);
        self.cache.0.registry.live.lock().sweep();
        self.cache.0.programs.release_unused(may_refuse);

        let before = self.code_of(|program| program.source() == id);
        let result = self.rebuild_and_swap();
        if result.is_ok() {
            let swapped: Vec<_> = self.interfaces.keys().cloned().collect();
            self.evict(|program| swapped.contains(program));
        }
        // What was edited away, or refused, stays out of the manifest.
        let tried = self.interfaces.values().map(|interface| interface.shader().hash());
        let current = self.code_of(|_| true);
        for gone in before.into_iter().chain(tried).filter(|hash| !current.contains(hash)) {
            self.cache.core().recording.lock().forget(gone);
        }
        result
    }

    /// Programs and pipelines may be made while the others compile, so it goes round until none is new.
    fn rebuild_and_swap(&mut self) -> Result<(), B::Error> {
        let shared = &*self.cache.0;
        let is_outdated = |program: &Program<B>| {
            program.source() == self.shader.id()
                && !program.interface().source.is_same_build(&self.shader)
        };
        loop {
            let (live, table) = (shared.registry.live.lock(), shared.programs.table.lock());
            let is_new = |program: &&Program<B>| {
                is_outdated(program) && !self.interfaces.contains_key(program)
            };
            let programs: Vec<_> = table.values().filter(is_new).cloned().collect();
            let mut registrations = live.values(|desc| is_outdated(desc.program()));
            registrations.retain(|it| !self.versions.contains_key(&Arc::as_ptr(it).addr()));
            if programs.is_empty() && registrations.is_empty() {
                self.interfaces.iter().for_each(|(program, next)| program.set_interface(next));
                break;
            }
            drop((live, table));
            self.seen.extend(registrations.iter().cloned());

            for program in programs {
                let interface = program.interface_with(&shared.core, &self.shader)?;
                self.interfaces.insert(program, interface);
            }
            let mut builds = Vec::new();
            for registration in registrations {
                let interface = &self.interfaces[registration.desc.program()];
                let next = Arc::new(registration.version_with(&shared.core, interface)?);
                let address = Arc::as_ptr(&registration).addr();
                self.versions.insert(address, (Arc::clone(&registration), Arc::clone(&next)));
                for (target, wireframe) in registration.version.get().planned() {
                    builds.push(Arc::clone(&next.variant(&shared.core, target, wireframe)?.build));
                }
                builds.extend(next.early_build.clone());
            }
            builds.iter().for_each(|build| _ = build.request(Priority::Normal));
            builds.iter().try_for_each(|build| build.wait())?;
        }
        for (registration, version) in self.versions.values_mut() {
            version.start(&shared.core);
            *version = registration.version.replace(Arc::clone(version));
        }
        Ok(())
    }

    /// Stops keeping the unused pipelines of some programs.
    fn evict(&mut self, which: impl Fn(&Program<B>) -> bool) {
        self.evicted.extend(self.cache.0.registry.unused.take_all(|desc| which(desc.program())));
    }

    fn code_of(&self, which: impl Fn(&Program<B>) -> bool) -> Vec<ContentHash> {
        let table = self.cache.0.programs.table.lock();
        table
            .values()
            .filter(|program| which(program))
            .map(|it| it.interface().shader().hash())
            .collect()
    }
}

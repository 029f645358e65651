//! One registration for each description that has a handle.

use std::sync::{Arc, Weak};

use super::unused::Unused;
use crate::backend::Backend;
use crate::core::{CacheId, Core};
use crate::epoch::Current;
use crate::error::Error;
use crate::program::{Program, ProgramInterface};
use crate::shader::lock::{Mutex, Rank};
use crate::variant::{PipelineDesc, Version};
use crate::weak_map::WeakMap;

type Desc<B> = PipelineDesc<Program<B>>;
type UnusedVersions<B> = Unused<Desc<B>, Arc<Version<B>>>;

/// What the handles to one description share.
pub(crate) struct Registration<B: Backend> {
    pub(crate) version: Current<Version<B>>,
    pub(super) cache: CacheId,
    pub(crate) desc: Arc<Desc<B>>,
    unused: Weak<UnusedVersions<B>>,
}

pub(crate) struct Registry<B: Backend> {
    /// A reload swaps programs under this lock. Nothing slow happens under it, and no registration
    /// or version is dropped.
    pub(crate) live: Mutex<WeakMap<Arc<Desc<B>>, Registration<B>>>,
    pub(crate) unused: Arc<UnusedVersions<B>>,
}

impl<B: Backend> Registry<B> {
    pub(crate) fn new(max_unused: usize) -> Self {
        Self {
            live: Mutex::new(Rank::PipelineRegistry, WeakMap::default()),
            unused: Arc::new(Unused::new(max_unused)),
        }
    }

    pub(crate) fn register(
        &self,
        core: &Core<B>,
        desc: Desc<B>,
    ) -> Result<Arc<Registration<B>>, B::Error> {
        let reused = &core.compiler.counters.reused;
        loop {
            if let Some(registration) = self.live.lock().get(&desc) {
                reused.add(1);
                return Ok(registration);
            }
            let source = desc.program().interface();
            let version = match self.unused.take_if(&desc, |_| true) {
                Some(version) if Arc::ptr_eq(&version.source, &source) => {
                    reused.add(1);
                    version
                }
                _ => Arc::new(new_version(core, &source, &desc)?),
            };

            // Another thread may have registered it meanwhile, or reloaded its program.
            let mut live = self.live.lock();
            if let Some(registration) = live.get(&desc) {
                return Ok(registration);
            }
            if Arc::ptr_eq(&source, &desc.program().interface()) {
                let registration = Arc::new(Registration {
                    version: Current::new(Arc::clone(&core.compiler), Arc::clone(&version)),
                    cache: core.id,
                    desc: Arc::new(desc),
                    unused: Arc::downgrade(&self.unused),
                });
                live.insert(Arc::clone(&registration.desc), &registration);
                drop(live);
                version.start(core);
                return Ok(registration);
            }
        }
    }
}

impl<B: Backend> Registration<B> {
    /// The version that it would have if its program's interface were `source`.
    pub(crate) fn version_with(
        &self,
        core: &Core<B>,
        source: &Arc<ProgramInterface<B>>,
    ) -> Result<Version<B>, B::Error> {
        new_version(core, source, &self.desc)
    }

    #[inline]
    pub(crate) fn check_belongs_to(&self, cache: CacheId) -> Result<(), B::Error> {
        cache.check_owns(self.cache, || self.version.get().name.clone())
    }
}

impl<B: Backend> Drop for Registration<B> {
    fn drop(&mut self) {
        let Some(unused) = self.unused.upgrade() else { return };
        let version = self.version.get();
        version.pause();
        let has_work = version.has_work();
        unused.insert(Arc::clone(&self.desc), version);
        if !has_work {
            // A command list that has selected it may yet draw with it.
            self.version
                .epochs()
                .retire(ForgetIfEmpty(Arc::clone(&self.desc), self.unused.clone()));
        }
    }
}

/// When dropped, takes a description off the unused list if nothing was ever built for it.
struct ForgetIfEmpty<B: Backend>(Arc<Desc<B>>, Weak<UnusedVersions<B>>);

impl<B: Backend> Drop for ForgetIfEmpty<B> {
    fn drop(&mut self) {
        if let Some(unused) = self.1.upgrade() {
            unused.take_if(&self.0, |version| !version.has_work());
        }
    }
}

fn new_version<B: Backend>(
    core: &Core<B>,
    source: &Arc<ProgramInterface<B>>,
    desc: &Desc<B>,
) -> Result<Version<B>, B::Error> {
    core.id.check_owns::<B::Error>(source.cache, || source.name().to_owned())?;
    source.check_constants_exist(&core.mistakes, desc.constants()).map_err(Error::from)?;
    Version::new(core, Arc::clone(source), desc)
}

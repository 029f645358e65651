//! Programs by their generator's key, and rebuilding them when their files change.

use std::{
    any::{Any, TypeId, type_name},
    collections::HashMap,
    hash::Hash,
    sync::Arc,
};

use parking_lot::Mutex;

use super::{
    Counts, ProgramGenerator,
    modules::{Compilation, ModuleCache},
    recipe::Recipe,
};
use crate::{
    ContentHash, Error, Location, ProgramId, ProgramSource, Result, ShaderProgram, program::select,
};

/// What became of a program whose files changed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reload {
    /// The last good build, which stays in use if `result` is an error.
    pub previous: ShaderProgram,
    /// The new build. It has the same id and stages; its bindings may differ.
    pub result: Result<ShaderProgram>,
}

/// Locked while its program is being built, which is what makes other threads wait for it.
type Slot = Arc<Mutex<Option<Entry>>>;

struct Entry {
    source: ProgramSource,
    program: ShaderProgram,
    fingerprint: ContentHash,
    /// The error that the last reload reported.
    reported: Option<String>,
    _compilations: Vec<Compilation>,
}

/// The programs of one type of generator.
trait Table: Any + Send {
    fn slots(&self) -> Vec<Slot>;
    fn release_unused(&mut self);
}

impl<K: Hash + Eq + Send + 'static> Table for HashMap<K, Slot> {
    fn slots(&self) -> Vec<Slot> {
        self.values().cloned().collect()
    }

    fn release_unused(&mut self) {
        self.retain(|_, slot| match Arc::get_mut(slot) {
            Some(idle) => idle.get_mut().as_ref().is_some_and(|entry| entry.program.is_shared()),
            None => true,
        });
    }
}

/// A generator may borrow, and so have no `TypeId`; its name and its key's type stand in.
type GeneratorType = (&'static str, TypeId);

#[derive(Default)]
pub(super) struct ProgramCache {
    tables: Mutex<HashMap<GeneratorType, Box<dyn Table>>>,
    counts: Mutex<Counts>,
}

impl ProgramCache {
    pub(super) fn get<G: ProgramGenerator>(
        &self,
        generator: &G,
        modules: &ModuleCache,
    ) -> Result<ShaderProgram> {
        let slot = self.slot::<G>(generator.key());
        let mut slot = slot.lock();
        if let Some(entry) = &*slot {
            self.counts.lock().reused += 1;
            return Ok(entry.program.clone());
        }
        let source = generator.generate();
        let _span = tracing::debug_span!("build program", name = source.name()).entered();
        let entry = build(ProgramId::unique(), &source, &Recipe::read(&source)?, None, modules)?;
        self.counts.lock().built += 1;
        Ok(slot.insert(entry).program.clone())
    }

    fn slot<G: ProgramGenerator>(&self, key: G::Key) -> Slot {
        let generator_type = (type_name::<G>().trim_start_matches('&'), TypeId::of::<G::Key>());
        let mut tables = self.tables.lock();
        let table: &mut dyn Any = &mut **tables
            .entry(generator_type)
            .or_insert_with(|| Box::new(HashMap::<G::Key, Slot>::new()));
        let table = table.downcast_mut::<HashMap<G::Key, Slot>>();
        table.expect("a table is filed under its key's type").entry(key).or_default().clone()
    }

    pub(super) fn reload(&self, modules: &ModuleCache) -> Vec<Reload> {
        let slots: Vec<_> = self.tables.lock().values().flat_map(|table| table.slots()).collect();
        let mut reloads: Vec<_> =
            slots.iter().filter_map(|slot| slot.lock().as_mut()?.reload(modules)).collect();
        reloads.sort_by_key(|reload| reload.previous.id());
        self.counts.lock().built += reloads.iter().filter(|it| it.result.is_ok()).count() as u64;
        modules.release_unused();
        reloads
    }

    pub(super) fn release_unused(&self) {
        self.tables.lock().values_mut().for_each(|table| table.release_unused());
    }

    pub(super) fn counts(&self) -> Counts {
        *self.counts.lock()
    }
}

impl Entry {
    /// `None` if there is nothing new to report.
    fn reload(&mut self, modules: &ModuleCache) -> Option<Reload> {
        self.source.parts.iter().find(|part| part.library.root().is_some())?;
        let previous = self.program.clone();
        let rebuilt = Recipe::read(&self.source).and_then(|recipe| {
            let has_changed = recipe.fingerprint() != self.fingerprint;
            let rebuild = || build(previous.id(), &self.source, &recipe, Some(&previous), modules);
            has_changed.then(rebuild).transpose()
        });
        let already_reported = self.reported.take();
        let result = match rebuilt {
            Ok(entry) => {
                *self = entry?;
                (self.program.hash() != previous.hash()).then(|| Ok(self.program.clone()))
            }
            Err(error) => {
                self.reported = Some(error.to_string());
                (self.reported != already_reported).then_some(Err(error))
            }
        };
        if result.is_none() {
            // Its holders are told nothing, so this is still the build that they hold.
            self.program = previous.clone();
        }
        Some(Reload { previous, result: result? })
    }
}

fn build(
    id: ProgramId,
    source: &ProgramSource,
    recipe: &Recipe,
    previous: Option<&ShaderProgram>,
    modules: &ModuleCache,
) -> Result<Entry> {
    let compiled = recipe.compile(modules)?;
    let program = select(&source.parts, &compiled.offered)
        .and_then(|selected| ShaderProgram::link_as(id, source.name(), selected))
        .map_err(|problem| Error::Link { program: source.name().to_owned(), problem })?;

    // A file saved as far as the end of its vertex shader is valid, but it is not the program.
    let changed = previous.map(|previous| previous.stages() ^ program.stages());
    if let Some(stage) = changed.and_then(|stages| stages.stages().next()) {
        return Err(Error::Compile {
            location: Location { file: recipe.file(0).to_owned(), line: 1, column: None },
            message: format!("the {stage} stage has come or gone; a reload keeps the same stages"),
        });
    }
    Ok(Entry {
        source: source.clone(),
        program,
        fingerprint: recipe.fingerprint(),
        reported: None,
        _compilations: compiled.compilations,
    })
}

//! Programs by their generator's key, and rebuilding them when their files change.
//!
//! No lock that a lookup takes is held while a generator runs or a shader compiles. A first build
//! marks its slot, and others who want that program wait for the mark to go. A reload builds
//! beside the entry that it replaces, so lookups get the last good build meanwhile.

use std::{
    any::{Any, TypeId, type_name},
    collections::HashMap,
    hash::Hash,
    sync::{Arc, Weak},
};

use super::{entry::Entry, generator::ProgramGenerator, modules::ModuleCache, stats::Counts};
use crate::{
    error::Result,
    lock::{Condvar, Mutex, Rank, assert_none_held},
    program::{ProgramId, ShaderProgram},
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

/// The program for one key.
struct Slot {
    state: Mutex<State>,
    is_settled: Condvar,
}

#[derive(Clone)]
enum State {
    Empty,
    Building,
    Built(Arc<Entry>),
}

impl Slot {
    fn entry(&self) -> Option<Arc<Entry>> {
        match &*self.state.lock() {
            State::Built(entry) => Some(Arc::clone(entry)),
            State::Empty | State::Building => None,
        }
    }

    /// Waits for a first build. If there is no entry after that, leaves the slot as `otherwise`.
    fn settled_entry(&self, otherwise: State) -> Option<Arc<Entry>> {
        let mut state = self.state.lock();
        self.is_settled.wait_while(&mut state, |state| matches!(state, State::Building));
        if let State::Built(entry) = &*state {
            return Some(Arc::clone(entry));
        }
        *state = otherwise;
        None
    }
}

/// Ends a first build, even one that fails or panics.
struct FirstBuild<'a>(&'a Slot, State);

impl Drop for FirstBuild<'_> {
    fn drop(&mut self) {
        *self.0.state.lock() = self.1.clone();
        self.0.is_settled.notify_all();
    }
}

/// The programs of one type of generator.
trait Table: Any + Send {
    fn slots(&self) -> Vec<Arc<Slot>>;

    /// Removes the programs that nobody holds. Their keys are the user's, so they are returned, to
    /// be dropped with no lock held.
    fn take_unused(&mut self) -> Box<dyn Any>;
}

impl<K: Hash + Eq + Send + 'static> Table for HashMap<K, Arc<Slot>> {
    fn slots(&self) -> Vec<Arc<Slot>> {
        self.values().cloned().collect()
    }

    fn take_unused(&mut self) -> Box<dyn Any> {
        let unused = self.extract_if(|_, slot| {
            Arc::strong_count(slot) == 1 && slot.entry().is_none_or(|it| !it.program.is_in_use())
        });
        Box::new(Vec::from_iter(unused))
    }
}

/// A generator may borrow, and so have no `TypeId`; its name and its key's type stand in.
type GeneratorType = (&'static str, TypeId);

#[derive(Default)]
struct Tables {
    by_key: HashMap<GeneratorType, Box<dyn Table>>,
    by_id: HashMap<ProgramId, Weak<Slot>>,
}

pub(super) struct ProgramCache {
    reloading: Mutex<()>,
    tables: Mutex<Tables>,
    counts: Mutex<Counts>,
}

impl ProgramCache {
    pub(super) fn new() -> Self {
        Self {
            reloading: Mutex::new(Rank::ShaderReload, ()),
            tables: Mutex::new(Rank::ShaderPrograms, Tables::default()),
            counts: Mutex::new(Rank::ShaderStats, Counts::default()),
        }
    }

    pub(super) fn get<G: ProgramGenerator>(
        &self,
        generator: &G,
        modules: &ModuleCache,
    ) -> Result<ShaderProgram> {
        let slot = self.slot::<G>(generator.key());
        if let Some(entry) = slot.settled_entry(State::Building) {
            self.counts.lock().reused += 1;
            return Ok(entry.program.clone());
        }
        let mut build = FirstBuild(&slot, State::Empty);
        assert_none_held();
        let entry = Entry::build(generator.generate(), modules)?;
        let program = entry.program.clone();
        self.tables.lock().by_id.insert(program.id(), Arc::downgrade(&slot));
        self.counts.lock().built += 1;
        build.1 = State::Built(Arc::new(entry));
        Ok(program)
    }

    /// On a hit, `key` is dropped after the lock, since arguments outlive locals.
    fn slot<G: ProgramGenerator>(&self, key: G::Key) -> Arc<Slot> {
        let generator_type = (type_name::<G>().trim_start_matches('&'), TypeId::of::<G::Key>());
        let mut tables = self.tables.lock();
        let table: &mut dyn Any = &mut **tables
            .by_key
            .entry(generator_type)
            .or_insert_with(|| Box::new(HashMap::<G::Key, Arc<Slot>>::new()));
        let table = table.downcast_mut::<HashMap<G::Key, Arc<Slot>>>();
        let table = table.expect("a table is filed under its key's type");
        if let Some(slot) = table.get(&key) {
            return Arc::clone(slot);
        }
        let state = Mutex::new(Rank::ShaderProgram, State::Empty);
        let slot = Arc::new(Slot { state, is_settled: Condvar::new() });
        table.insert(key, Arc::clone(&slot));
        slot
    }

    pub(super) fn latest(&self, id: ProgramId) -> Option<ShaderProgram> {
        let slot = self.tables.lock().by_id.get(&id)?.upgrade()?;
        Some(slot.entry()?.program.clone())
    }

    pub(super) fn reload(&self, modules: &ModuleCache) -> Vec<Reload> {
        let _one_at_a_time = self.reloading.lock();
        let slots = Vec::from_iter(self.tables.lock().by_key.values().flat_map(|it| it.slots()));
        let reload = |slot: &Arc<Slot>| {
            // A first build that is under way may have read its files before the edit.
            let entry = slot.settled_entry(State::Empty)?;
            let (next, result) = entry.reload(modules)?;
            *slot.state.lock() = State::Built(Arc::new(next));
            Some(Reload { previous: entry.program.clone(), result: result? })
        };
        let mut reloads = Vec::from_iter(slots.iter().filter_map(reload));
        reloads.sort_by_key(|reload| reload.previous.id());
        self.counts.lock().built += reloads.iter().filter(|it| it.result.is_ok()).count() as u64;
        reloads
    }

    pub(super) fn release_unused(&self) {
        let mut tables = self.tables.lock();
        let unused = Vec::from_iter(tables.by_key.values_mut().map(|table| table.take_unused()));
        drop(tables);
        assert_none_held();
        drop(unused);
        self.tables.lock().by_id.retain(|_, slot| slot.strong_count() > 0);
    }

    pub(super) fn counts(&self) -> Counts {
        *self.counts.lock()
    }
}

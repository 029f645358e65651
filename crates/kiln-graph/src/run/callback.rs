//! A pass's closure, kept in an arena so that a steady frame allocates nothing for it.

use std::cell::Cell;

use bumpalo::Bump;

use super::bindings::Bindings;
use super::failure::Recorded;
use super::pass::{CommandPass, DrawPass};
use super::raw::RawPass;
use super::shared::SharedCallback;

/// The arena runs no destructors, so this drops a closure that was never called.
pub(crate) enum Callback<'a> {
    Draw(&'a dyn Closure<Draw>),
    Commands(&'a dyn Closure<Commands>),
    Raw(&'a dyn Closure<Raw>),
    Shared(Box<SharedCallback<'a>>),
}

/// What a kind of closure is given.
pub(crate) trait Kind {
    type Pass<'p>;
}

pub(crate) struct Draw;
pub(crate) struct Commands;
pub(crate) struct Raw;

impl Kind for Draw {
    type Pass<'p> = DrawPass<'p>;
}

impl Kind for Commands {
    type Pass<'p> = CommandPass<'p>;
}

impl Kind for Raw {
    type Pass<'p> = RawPass<'p>;
}

/// An `FnOnce` behind a shared reference. Only the first of any of these calls does anything.
pub(crate) trait Closure<K: Kind> {
    fn call(&self, pass: &mut K::Pass<'_>) -> Recorded;
    fn discard(&self);
}

impl<K: Kind, F: FnOnce(&mut K::Pass<'_>) -> Recorded> Closure<K> for Cell<Option<F>> {
    fn call(&self, pass: &mut K::Pass<'_>) -> Recorded {
        self.take().map_or(Ok(()), |record| record(pass))
    }

    fn discard(&self) {
        self.set(None);
    }
}

impl<'a> Callback<'a> {
    pub(crate) fn draw(
        arena: &'a Bump,
        record: impl FnOnce(&mut DrawPass<'_>) -> Recorded + 'a,
    ) -> Self {
        Self::Draw(arena.alloc(Cell::new(Some(record))))
    }

    pub(crate) fn commands(
        arena: &'a Bump,
        record: impl FnOnce(&mut CommandPass<'_>) -> Recorded + 'a,
    ) -> Self {
        Self::Commands(arena.alloc(Cell::new(Some(record))))
    }

    pub(crate) fn raw(
        arena: &'a Bump,
        record: impl FnOnce(&mut RawPass<'_>) -> Recorded + 'a,
    ) -> Self {
        Self::Raw(arena.alloc(Cell::new(Some(record))))
    }

    /// How many times it is called for its pass.
    #[inline]
    pub(super) fn chunks(&self) -> usize {
        if let Self::Shared(shared) = self { shared.chunks() } else { 1 }
    }

    /// Runs one chunk, if it is a graphics pass's.
    #[inline]
    pub(super) fn call_draw(&self, pass: &mut DrawPass<'_>, chunk: usize) -> Recorded {
        match self {
            Self::Draw(record) => record.call(pass),
            Self::Shared(shared) => shared.call_draw(pass, chunk),
            Self::Commands(_) | Self::Raw(_) => Ok(()),
        }
    }

    /// Runs it, if it is a compute or transfer pass's.
    #[inline]
    pub(super) fn call_commands(&self, pass: &mut CommandPass<'_>) -> Recorded {
        match self {
            Self::Commands(record) => record.call(pass),
            Self::Shared(shared) => shared.call_commands(pass),
            Self::Draw(_) | Self::Raw(_) => Ok(()),
        }
    }

    /// What is wrong with binding `bindings` for this kind of pass, if anything is.
    pub(crate) fn problem_with(&self, bindings: &Bindings<'_>) -> Option<&'static str> {
        match self {
            Self::Draw(_) if bindings.compute.is_none() => None,
            Self::Commands(_) if bindings.graphics.is_none() => None,
            Self::Shared(it) if it.draws() && bindings.compute.is_none() => None,
            Self::Shared(it) if !it.draws() && bindings.graphics.is_none() => None,
            Self::Draw(_) | Self::Commands(_) | Self::Shared(_) => Some(
                "has the wrong kind of pipeline; `pipeline` goes with `draw`, and \
                 `compute_pipeline` with `dispatch`",
            ),
            Self::Raw(_) => {
                Some("is raw, and so binds for itself; leave out its pipeline and `at`")
            }
        }
    }

    /// The same, but it starts with `bindings` bound.
    pub(crate) fn after(mut self, arena: &'a Bump, bindings: Bindings<'a>) -> Self {
        match self {
            Self::Draw(record) => Self::draw(arena, move |pass| {
                let _owner = self;
                bindings.bind_for_draws(pass)?;
                record.call(pass)
            }),
            Self::Commands(record) => Self::commands(arena, move |pass| {
                let _owner = self;
                bindings.bind(pass)?;
                record.call(pass)
            }),
            Self::Raw(_) => self,
            Self::Shared(ref mut shared) => {
                shared.bindings = bindings;
                self
            }
        }
    }
}

impl Drop for Callback<'_> {
    fn drop(&mut self) {
        match self {
            Self::Draw(closure) => closure.discard(),
            Self::Commands(closure) => closure.discard(),
            Self::Raw(closure) => closure.discard(),
            Self::Shared(_) => {}
        }
    }
}

/// Empties an arena, and gives its memory back after a peak.
pub(crate) fn reset_arena(arena: &mut Bump) {
    let used: usize = arena.iter_allocated_chunks().map(<[_]>::len).sum();
    match arena.allocated_bytes() > 8 * used + (1 << 16) {
        true => *arena = Bump::new(),
        false => arena.reset(),
    }
}

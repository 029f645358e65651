//! A pass's closure that any thread may call.

use super::bindings::Bindings;
use super::failure::Recorded;
use super::pass::{CommandPass, DrawPass};

pub(crate) struct SharedCallback<'a> {
    pub(super) bindings: Bindings<'a>,
    closure: Closure<'a>,
}

type DrawChunk<'a> = dyn Fn(&mut DrawPass<'_>, usize) -> Recorded + Sync + 'a;
type RecordCommands<'a> = dyn Fn(&mut CommandPass<'_>) -> Recorded + Sync + 'a;

enum Closure<'a> {
    /// With its number of chunks.
    Draw(Box<DrawChunk<'a>>, usize),
    Commands(Box<RecordCommands<'a>>),
}

impl<'a> SharedCallback<'a> {
    pub(crate) fn draw(
        chunks: usize,
        record: impl Fn(&mut DrawPass<'_>, usize) -> Recorded + Sync + 'a,
    ) -> Self {
        Self { bindings: Bindings::default(), closure: Closure::Draw(Box::new(record), chunks) }
    }

    pub(crate) fn commands(record: impl Fn(&mut CommandPass<'_>) -> Recorded + Sync + 'a) -> Self {
        Self { bindings: Bindings::default(), closure: Closure::Commands(Box::new(record)) }
    }

    pub(super) fn draws(&self) -> bool {
        matches!(self.closure, Closure::Draw(..))
    }

    /// A pass with no chunks still clears, so it counts as one that does nothing.
    pub(super) fn chunks(&self) -> usize {
        if let Closure::Draw(_, chunks) = self.closure { chunks.max(1) } else { 1 }
    }

    pub(super) fn call_draw(&self, pass: &mut DrawPass<'_>, chunk: usize) -> Recorded {
        match &self.closure {
            Closure::Draw(record, chunks) if chunk < *chunks => {
                self.bindings.bind_for_draws(pass)?;
                record(pass, chunk)
            }
            Closure::Draw(..) | Closure::Commands(_) => Ok(()),
        }
    }

    pub(super) fn call_commands(&self, pass: &mut CommandPass<'_>) -> Recorded {
        let Closure::Commands(record) = &self.closure else { return Ok(()) };
        self.bindings.bind(pass)?;
        record(pass)
    }
}

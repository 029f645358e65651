//! Finishing a pass with a closure that any thread may run.

use std::fmt::{Debug, Display};

use kiln_vulkan::shader::lock::{Mutex, Rank};

use super::pass_builder::PassBuilder;
use crate::declare::PassKind;
use crate::error::PassResult;
use crate::run::{Callback, CommandPass, DrawPass, Failure, SharedCallback};

/// A pass that [`execute_on`](crate::FrameGraph::execute_on) records on another thread, from
/// [`PassBuilder::parallel`]. Its methods are those of [`PassBuilder`], for `Send` closures.
#[must_use = "a pass needs `draw`, `dispatch` or `copy`"]
#[derive(Debug)]
pub struct ParallelPass<'f, 'a>(PassBuilder<'f, 'a>);

impl<'f, 'a> PassBuilder<'f, 'a> {
    /// Ends the pass's uses, and lets its closure run on another thread.
    pub fn parallel(self) -> ParallelPass<'f, 'a> {
        ParallelPass(self)
    }
}

/// Makes a closure callable through a shared reference. Only the first call does anything.
fn share<F>(record: F) -> impl Fn() -> Option<F> {
    let record = Mutex::new(Rank::GraphJobs, Some(record));
    move || record.lock().take()
}

impl<'a> ParallelPass<'_, 'a> {
    /// As [`PassBuilder::draw`].
    pub fn draw(self, record: impl FnOnce(&mut DrawPass<'_>) -> PassResult + Send + 'a) {
        self.try_draw(record);
    }

    /// Makes it a graphics pass in `count` chunks, which several threads may record at once.
    ///
    /// The closure is given each chunk's number, and starts each as a pass starts. Their draws run
    /// in the order of those numbers, in one rendering scope unless the pass
    /// [may suspend](PassBuilder::may_suspend).
    pub fn draw_chunks(
        self,
        count: usize,
        record: impl Fn(&mut DrawPass<'_>, usize) -> PassResult + Sync + 'a,
    ) {
        self.try_draw_chunks(count, record);
    }

    /// As [`PassBuilder::dispatch`].
    pub fn dispatch(self, record: impl FnOnce(&mut CommandPass<'_>) -> PassResult + Send + 'a) {
        self.try_dispatch(record);
    }

    /// As [`PassBuilder::copy`].
    pub fn copy(self, record: impl FnOnce(&mut CommandPass<'_>) -> PassResult + Send + 'a) {
        self.try_copy(record);
    }

    /// As [`PassBuilder::try_draw`].
    pub fn try_draw<E>(self, record: impl FnOnce(&mut DrawPass<'_>) -> Result<(), E> + Send + 'a)
    where
        E: Display + Debug + Send + Sync + 'static,
    {
        let take = share(record);
        self.try_draw_chunks(1, move |pass, _| take().map_or(Ok(()), |record| record(pass)));
    }

    /// As [`draw_chunks`](Self::draw_chunks), for a closure with an error type of its own.
    pub fn try_draw_chunks<E>(
        self,
        count: usize,
        record: impl Fn(&mut DrawPass<'_>, usize) -> Result<(), E> + Sync + 'a,
    ) where
        E: Display + Debug + Send + Sync + 'static,
    {
        let shared = SharedCallback::draw(count, move |pass, chunk| {
            record(pass, chunk).map_err(Failure::returned)
        });
        self.0.finish(PassKind::Draw, Callback::Shared(Box::new(shared)));
    }

    /// As [`PassBuilder::try_dispatch`].
    pub fn try_dispatch<E>(
        self,
        record: impl FnOnce(&mut CommandPass<'_>) -> Result<(), E> + Send + 'a,
    ) where
        E: Display + Debug + Send + Sync + 'static,
    {
        self.commands(PassKind::Dispatch, record);
    }

    /// As [`PassBuilder::try_copy`].
    pub fn try_copy<E>(self, record: impl FnOnce(&mut CommandPass<'_>) -> Result<(), E> + Send + 'a)
    where
        E: Display + Debug + Send + Sync + 'static,
    {
        self.commands(PassKind::Copy, record);
    }

    fn commands<E>(
        self,
        kind: PassKind,
        record: impl FnOnce(&mut CommandPass<'_>) -> Result<(), E> + Send + 'a,
    ) where
        E: Display + Debug + Send + Sync + 'static,
    {
        let take = share(record);
        let shared = SharedCallback::commands(move |pass| {
            take().map_or(Ok(()), |record| record(pass)).map_err(Failure::returned)
        });
        self.0.finish(kind, Callback::Shared(Box::new(shared)));
    }
}

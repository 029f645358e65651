//! Finishing a pass with its closure.

use std::fmt::{Debug, Display};

use super::pass_builder::PassBuilder;
use crate::declare::PassKind;
use crate::error::PassResult;
use crate::run::{Callback, CommandPass, DrawPass, Failure, RawPass};

/// What the pass does. The closure runs during [`execute`](crate::FrameGraph::execute), unless the
/// pass is culled, so it takes ids with `move`. It starts with nothing bound but what
/// [`at`](Self::at) and [`pipeline`](Self::pipeline) named.
impl<'a> PassBuilder<'_, 'a> {
    /// Makes it a graphics pass. Its clears happen even if nothing is drawn.
    pub fn draw(self, record: impl FnOnce(&mut DrawPass<'_>) -> PassResult + 'a) {
        let callback = Callback::draw(self.arena(), |pass| Ok(record(pass)?));
        self.finish(PassKind::Draw, callback);
    }

    /// Makes it a compute pass.
    pub fn dispatch(self, record: impl FnOnce(&mut CommandPass<'_>) -> PassResult + 'a) {
        let callback = Callback::commands(self.arena(), |pass| Ok(record(pass)?));
        self.finish(PassKind::Dispatch, callback);
    }

    /// Makes it a transfer pass.
    pub fn copy(self, record: impl FnOnce(&mut CommandPass<'_>) -> PassResult + 'a) {
        let callback = Callback::commands(self.arena(), |pass| Ok(record(pass)?));
        self.finish(PassKind::Copy, callback);
    }

    /// Makes it a pass of Vulkan calls that Kiln does not wrap. It may declare any use but a clear
    /// or a resolve, and gets the barriers, layouts and handles for them.
    ///
    /// Shaders are taken to use its resources in every stage, unless
    /// [`in_stages`](Self::in_stages) says otherwise.
    pub fn raw(self, record: impl FnOnce(&mut RawPass<'_>) -> PassResult + 'a) {
        let callback = Callback::raw(self.arena(), |pass| Ok(record(pass)?));
        self.finish(PassKind::Raw, callback);
    }
}

/// The same, for closures with an error type of their own. It comes back from `execute` as
/// [`Error::Caller`](crate::Error::Caller).
impl<'a> PassBuilder<'_, 'a> {
    /// As [`draw`](Self::draw).
    pub fn try_draw<E>(self, record: impl FnOnce(&mut DrawPass<'_>) -> Result<(), E> + 'a)
    where
        E: Display + Debug + Send + Sync + 'static,
    {
        let callback = Callback::draw(self.arena(), |pass| record(pass).map_err(Failure::returned));
        self.finish(PassKind::Draw, callback);
    }

    /// As [`dispatch`](Self::dispatch).
    pub fn try_dispatch<E>(self, record: impl FnOnce(&mut CommandPass<'_>) -> Result<(), E> + 'a)
    where
        E: Display + Debug + Send + Sync + 'static,
    {
        let callback =
            Callback::commands(self.arena(), |pass| record(pass).map_err(Failure::returned));
        self.finish(PassKind::Dispatch, callback);
    }

    /// As [`copy`](Self::copy).
    pub fn try_copy<E>(self, record: impl FnOnce(&mut CommandPass<'_>) -> Result<(), E> + 'a)
    where
        E: Display + Debug + Send + Sync + 'static,
    {
        let callback =
            Callback::commands(self.arena(), |pass| record(pass).map_err(Failure::returned));
        self.finish(PassKind::Copy, callback);
    }

    /// As [`raw`](Self::raw).
    pub fn try_raw<E>(self, record: impl FnOnce(&mut RawPass<'_>) -> Result<(), E> + 'a)
    where
        E: Display + Debug + Send + Sync + 'static,
    {
        let callback = Callback::raw(self.arena(), |pass| record(pass).map_err(Failure::returned));
        self.finish(PassKind::Raw, callback);
    }
}

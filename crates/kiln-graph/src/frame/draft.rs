//! A frame while it is being declared.

use std::fmt::Display;

use super::id::{FrameNumber, Key, Layering};
use crate::declare::{Declaration, Names, Origin, Resource, Shape};
use crate::objects::{External, Externals};
use crate::{Error, Result};

/// Its vectors keep their capacity from frame to frame.
#[derive(Default)]
pub(crate) struct Draft {
    pub frame: FrameNumber,
    pub declaration: Declaration,
    pub names: Names,
    /// For each use, what it clears to. Depth and stencil take the first channel.
    pub clears: Vec<[f32; 4]>,
    pub externals: Externals,
    /// Declaring cannot fail, so the first mistake waits here.
    mistake: Option<Error>,
}

impl Draft {
    pub(crate) fn begin(&mut self) {
        self.frame = FrameNumber::next();
        self.declaration.clear();
        self.names.passes.clear();
        self.names.resources.clear();
        self.clears.clear();
        self.externals.clear();
        self.mistake = None;
    }

    pub(super) fn add(&mut self, name: impl Display, origin: Origin, shape: Shape) -> Key {
        self.names.resources.push(name);
        self.declaration.resources.push(Resource { origin, shape });
        self.key(self.declaration.resources.len() - 1)
    }

    /// Contents are followed by resource, so one object must never be two of them.
    pub(super) fn add_external(&mut self, name: impl Display, shape: Shape, it: External) -> Key {
        match self.externals.add(self.declaration.resources.len(), it) {
            Ok(Some(earlier)) => return self.key(earlier),
            Ok(None) => {}
            Err(problem) => {
                self.fail(Error::InvalidResource { resource: format!("`{name}`"), problem })
            }
        }
        self.add(name, Origin::External, shape)
    }

    pub(super) fn key(&self, resource: usize) -> Key {
        let part = self.declaration.resources[resource].whole();
        Key { frame: self.frame, resource, part, layering: Layering::AsDeclared }
    }

    /// The name of the pass that was begun last.
    pub(super) fn pass_name(&self) -> String {
        self.names.passes[self.names.passes.len() - 1].to_owned()
    }

    #[cold]
    pub(super) fn fail(&mut self, mistake: Error) {
        self.mistake.get_or_insert(mistake);
    }

    #[cold]
    pub(super) fn fail_pass(&mut self, problem: &'static str) {
        self.fail(Error::InvalidPass { pass: self.pass_name(), problem });
    }

    pub(super) fn check_pass_is_finished(&mut self) {
        if self.names.passes.len() > self.declaration.passes.len() {
            self.fail_pass("was never finished; end it with `draw`, `dispatch` or `copy`");
        }
    }

    pub(crate) fn check(&mut self) -> Result<()> {
        self.check_pass_is_finished();
        self.mistake.take().map_or(Ok(()), Err)
    }
}

//! A frame while it is being declared.

use std::fmt::Display;

use bumpalo::Bump;
use kiln_vulkan::ResourceId;

use crate::declare::{
    ClearValue, Declaration, DeclaredPass, FrameNumber, Names, Origin, RawId, Resource, Scratch,
    Shape, View,
};
use crate::error::{Error, Result};
use crate::objects::{External, Externals};
use crate::run::{Bindings, Callback};

/// Its collections keep their capacity from frame to frame.
#[derive(Default)]
pub(crate) struct Draft {
    pub frame: FrameNumber,
    pub declaration: Declaration,
    pub names: Names,
    /// The pass that is being declared.
    pub pass: DeclaredPass,
    pub has_compute_queue: bool,
    /// One for each use.
    pub clears: Vec<ClearValue>,
    pub externals: Externals,
    pub structures: Vec<ImportedStructure>,
    /// Declaring cannot fail, so the first mistake waits here.
    mistake: Option<Error>,
}

pub(crate) struct ImportedStructure {
    pub id: RawId,
    /// What a top-level structure referred to before the frame. `None` for the bottom level.
    pub parts: Option<Vec<ResourceId>>,
    /// Whether a pass so far builds it.
    pub is_built: bool,
}

/// The part of a draft that borrows from the caller, and so lasts for one frame only.
pub(super) struct Callbacks<'a> {
    pub arena: &'a Bump,
    /// One for each finished pass.
    pub finished: Vec<Callback<'a>>,
    /// Those of the pass being declared.
    pub bindings: Bindings<'a>,
}

impl Draft {
    pub(super) fn begin(&mut self) {
        self.frame = FrameNumber::next();
        self.declaration.reset();
        self.names.passes.reset();
        self.names.resources.reset();
        self.clears.reset();
        self.externals.reset();
        self.structures.reset();
        self.mistake = None;
    }

    #[inline]
    pub(super) fn add(&mut self, name: impl Display, origin: Origin, shape: Shape) -> RawId {
        self.names.resources.push(name);
        self.declaration.resources.push(Resource { origin, shape, is_exclusive: false });
        self.id(self.declaration.resources.len() - 1)
    }

    /// Adds it, unless the frame has it already.
    pub(super) fn add_external(&mut self, name: impl Display, shape: Shape, it: External) -> RawId {
        let is_exclusive = matches!(&it, External::Texture(texture) if texture.is_exclusive());
        match self.externals.add(self.declaration.resources.len(), it) {
            Ok(Some(earlier)) => return self.id(earlier),
            Ok(None) => {}
            Err(problem) => {
                self.fail(Error::InvalidResource { resource: format!("`{name}`"), problem })
            }
        }
        let id = self.add(name, Origin::External, shape);
        self.declaration.resources[id.resource].is_exclusive = is_exclusive;
        id
    }

    #[inline]
    pub(super) fn id(&self, resource: usize) -> RawId {
        let range = self.declaration.resources[resource].whole();
        RawId { frame: self.frame, resource, range, view: View::default() }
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

    #[cold]
    pub(super) fn fail_stale_id(&mut self) {
        self.fail(Error::StaleId { pass: self.pass_name() });
    }

    #[inline]
    pub(super) fn check_pass_is_finished(&mut self) {
        if self.names.passes.len() > self.declaration.passes.len() {
            self.fail_pass("was never finished; end it with `draw`, `dispatch` or `copy`");
        }
    }

    pub(super) fn check(&mut self) -> Result<()> {
        self.check_pass_is_finished();
        self.mistake.take().map_or(Ok(()), Err)
    }
}

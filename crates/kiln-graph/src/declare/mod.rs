//! A frame as the caller declared it: plain data, which is all the planner sees.

mod names;
mod part;
mod resource;
mod usage;

use std::ops::Range;

pub(crate) use self::names::{NameList, Names};
pub(crate) use self::part::Part;
pub(crate) use self::resource::{Aspects, Origin, Resource, Shape, TextureShape};
pub(crate) use self::usage::{Effect, Role, Use};

/// Everything that decides a plan. Two frames that compare equal share one.
///
/// Names, clear values and which texture was imported decide nothing, so they are kept elsewhere.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Declaration {
    pub resources: Vec<Resource>,
    pub passes: Vec<DeclaredPass>,
    pub uses: Vec<Use>,
}

#[derive(Debug, PartialEq)]
pub(crate) struct DeclaredPass {
    pub kind: PassKind,
    /// Whether it runs even if nothing reads what it writes.
    pub is_kept: bool,
    /// Whether it draws to every layer of its attachments at once.
    pub is_multiview: bool,
    /// Whether it may interrupt rendering, and so must store its attachments.
    pub may_suspend: bool,
    /// Its entries in [`Declaration::uses`].
    pub uses: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PassKind {
    Draw,
    Dispatch,
    Copy,
}

impl Declaration {
    pub(crate) fn clear(&mut self) {
        self.resources.clear();
        self.passes.clear();
        self.uses.clear();
    }

    pub(crate) fn aspects_of(&self, used: &Use) -> Aspects {
        match used.role {
            Role::Stencil => Aspects::STENCIL,
            Role::Copy => self.resources[used.resource].aspects(),
            _ => Aspects::MAIN,
        }
    }

    /// The uses of a pass, each with its index in [`Self::uses`].
    pub(crate) fn uses_of(&self, pass: usize) -> impl Iterator<Item = (usize, &Use)> + Clone {
        let range = self.passes[pass].uses.clone();
        range.clone().zip(&self.uses[range])
    }

    /// The colour, depth and stencil attachments of a pass, without its resolve targets.
    pub(crate) fn attachments_of(
        &self,
        pass: usize,
    ) -> impl Iterator<Item = (usize, &Use)> + Clone {
        self.uses_of(pass).filter(|(_, used)| used.role.is_attachment())
    }
}

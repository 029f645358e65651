//! A whole frame: its resources, its passes and their uses.

use kiln_vulkan::SubresourceRange;
use kiln_vulkan::desc::TextureDimension;

use super::names::Names;
use super::pass::DeclaredPass;
use super::range::RangeExt;
use super::resource::{Aspects, Resource};
use super::scratch::Scratch;
use super::uses::{DeclaredUse, UseKind};

/// Everything that decides a plan. Two frames that compare equal share one.
///
/// Names, clear values and which texture was imported decide nothing, so they are kept elsewhere.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Declaration {
    pub resources: Vec<Resource>,
    pub passes: Vec<DeclaredPass>,
    pub uses: Vec<DeclaredUse>,
}

impl Declaration {
    pub(crate) fn reset(&mut self) {
        self.resources.reset();
        self.passes.reset();
        self.uses.reset();
    }

    pub(crate) fn aspects_of(&self, used: &DeclaredUse) -> Aspects {
        if used.kind == UseKind::Stencil || used.view.is_stencil {
            Aspects::STENCIL
        } else if matches!(used.kind, UseKind::Copy | UseKind::DepthResolve) {
            self.resources[used.resource].aspects()
        } else {
            Aspects::MAIN
        }
    }

    /// What a pass draws to through `used`: its layers, or a volume's slices.
    pub(crate) fn attached_range(&self, used: &DeclaredUse) -> SubresourceRange {
        let texture = self.resources[used.resource].texture();
        let Some(volume) = texture.filter(|it| it.dimension == TextureDimension::D3) else {
            return used.range;
        };
        let [.., depth] = volume.mip_extent(used.range.mips().start);
        SubresourceRange::new(used.range.mips(), used.view.slices().unwrap_or(0..depth))
    }

    /// The uses of a pass, each with its index in [`Self::uses`].
    pub(crate) fn uses_of(
        &self,
        pass: usize,
    ) -> impl Iterator<Item = (usize, &DeclaredUse)> + Clone {
        let range = self.passes[pass].uses.clone();
        range.clone().zip(&self.uses[range])
    }

    /// The colour, depth and stencil attachments of a pass, without its resolve targets.
    pub(crate) fn attachments_of(
        &self,
        pass: usize,
    ) -> impl Iterator<Item = (usize, &DeclaredUse)> + Clone {
        self.uses_of(pass).filter(|(_, used)| used.kind.is_attachment())
    }
}

/// A pass, with what it takes to name it and its resources in an error.
#[derive(Clone, Copy)]
pub(crate) struct NamedPass<'a> {
    pub declaration: &'a Declaration,
    pub names: &'a Names,
    pub index: usize,
}

impl<'a> NamedPass<'a> {
    pub(crate) fn name(self) -> String {
        self.names.passes[self.index].to_owned()
    }

    pub(crate) fn uses(self) -> impl Iterator<Item = &'a DeclaredUse> + Clone {
        self.declaration.uses_of(self.index).map(|(_, used)| used)
    }

    /// The resource's name in backticks, with the mips and layers meant if not all are.
    pub(crate) fn describe(self, resource: usize, range: SubresourceRange) -> String {
        let whole = self.declaration.resources[resource].whole();
        format!("`{}`{}", &self.names.resources[resource], range.within(whole))
    }

    pub(crate) fn describe_use(self, used: &DeclaredUse) -> String {
        self.describe(used.resource, used.range)
    }
}

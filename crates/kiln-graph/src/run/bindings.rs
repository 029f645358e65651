//! What a pass binds where it is declared, before its closure runs.

use std::ops::DerefMut;

use kiln_vulkan::{Commands, ComputePipeline, GraphicsPipeline, Sampler, Slot, ToSlot};

use super::pass::{DrawPass, RunningPass};
use crate::declare::RawId;
use crate::error::PassResult;

/// Where [`PassBuilder::at`](crate::PassBuilder::at) binds: a [`Slot`], a binding number in group
/// 0, or a name in the shader.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum BindTo<'a> {
    /// A slot.
    Slot(Slot),
    /// A name in the pass's pipeline.
    Name(&'a str),
}

impl From<Slot> for BindTo<'_> {
    fn from(slot: Slot) -> Self {
        Self::Slot(slot)
    }
}

impl From<u32> for BindTo<'_> {
    fn from(binding: u32) -> Self {
        Self::Slot(binding.into())
    }
}

impl<'a> From<&'a str> for BindTo<'a> {
    fn from(name: &'a str) -> Self {
        Self::Name(name)
    }
}

/// One resource to bind.
#[derive(Clone, Copy)]
pub(crate) enum Binding<'a> {
    Buffer(RawId),
    Image(RawId),
    Combined(RawId, &'a Sampler),
}

#[derive(Default)]
pub(crate) struct Bindings<'a> {
    pub graphics: Option<&'a GraphicsPipeline>,
    pub compute: Option<&'a ComputePipeline>,
    pub resources: Vec<(BindTo<'a>, Binding<'a>)>,
}

impl Bindings<'_> {
    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.graphics.is_none() && self.compute.is_none() && self.resources.is_empty()
    }

    pub(super) fn bind_for_draws(&self, pass: &mut DrawPass<'_>) -> PassResult {
        self.graphics.map_or(Ok(()), |pipeline| pass.bind(pipeline))?;
        self.bind(pass)
    }

    pub(super) fn bind(
        &self,
        pass: &mut RunningPass<'_, impl DerefMut<Target = Commands>>,
    ) -> PassResult {
        self.compute.map_or(Ok(()), |pipeline| pass.commands.bind_compute(pipeline))?;
        self.resources.iter().try_for_each(|&(to, binding)| match to {
            BindTo::Slot(slot) => binding.bind(slot, pass),
            BindTo::Name(name) => binding.bind(name, pass),
        })
    }
}

impl Binding<'_> {
    fn bind(
        self,
        slot: impl ToSlot,
        pass: &mut RunningPass<'_, impl DerefMut<Target = Commands>>,
    ) -> PassResult {
        let RunningPass { commands, resources } = pass;
        match self {
            Self::Buffer(id) => commands.buffer(slot, resources.buffer(id)?),
            Self::Image(id) => commands.image(slot, resources.texture(id)?),
            Self::Combined(id, sampler) => commands.texture(slot, resources.texture(id)?, sampler),
        }
    }
}

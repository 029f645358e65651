//! What binding needs of a GPU, and of the list that is being recorded.

use std::sync::Arc;

use ash::vk;

use super::dummies::Dummies;
use crate::cache::Mistake;
use crate::cache::epoch::Epoch;
use crate::context::Context;
use crate::device::Device;
use crate::error::Result;
use crate::image::Samplers;
use crate::pipeline::PipelineCache;
use crate::track::TableActivity;

/// What all of a GPU's recorders bind with.
pub(crate) struct BindDefaults {
    pub(crate) device: Device,
    /// `None` where a slot with nothing bound is an error.
    pub(super) dummies: Option<Dummies>,
    pub(crate) samplers: Arc<Samplers>,
    /// Has no groups, and the push constants of every layout.
    pub(crate) empty_layout: vk::PipelineLayout,
    pub(crate) pipelines: PipelineCache,
    pub(super) tables: Arc<TableActivity>,
}

impl BindDefaults {
    pub(crate) fn new(
        context: &Arc<Context>,
        pipelines: PipelineCache,
        is_strict: bool,
    ) -> Result<Arc<Self>> {
        Ok(Arc::new(Self {
            device: context.device.clone(),
            dummies: (!is_strict).then(|| Dummies::new(context)),
            samplers: Arc::new(Samplers::new(&context.device)),
            empty_layout: context.device.pipeline_layout(&[], &[])?.raw(),
            pipelines,
            tables: Arc::clone(&context.tables),
        }))
    }

    pub(crate) fn is_strict(&self) -> bool {
        self.dummies.is_none()
    }

    /// Warns once, or fails if mistakes are denied.
    #[cold]
    pub(crate) fn report(&self, mistake: Mistake) -> Result<()> {
        Ok(self.pipelines.mistakes().report(mistake)?)
    }
}

bitflags::bitflags! {
    /// What the next draw must put through the tracker.
    #[derive(Clone, Copy, PartialEq)]
    pub(crate) struct Untracked: u8 {
        /// What has been bound since the last draw.
        const NEW_USES = 1;
        /// Its attachments and all that is bound.
        const EVERYTHING = 2;
    }
}

/// The command buffer being recorded, in a list whose pin ends at `pin_end`.
pub(crate) struct OpenList<'a> {
    pub(crate) defaults: &'a BindDefaults,
    pub(crate) raw: vk::CommandBuffer,
    pub(crate) pin_end: Epoch,
    pub(crate) untracked: &'a mut Untracked,
}

impl OpenList<'_> {
    #[inline]
    pub(crate) fn device(&self) -> &ash::Device {
        self.defaults.device.raw()
    }

    /// Says whether something that needs barriers was just bound.
    #[inline]
    pub(crate) fn note_uses(&mut self, has_any: bool) {
        *self.untracked |= Untracked::from_bits_retain(has_any.into());
    }
}

//! An engine's own descriptor set layouts, in place of those that reflection gives.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use ash::vk;

use crate::desc::{Binding, ShaderStages};

/// What a program's pipeline layout is made of: see
/// [`PipelineCache::with_set_layouts`](crate::PipelineCache::with_set_layouts).
#[derive(Clone, Debug)]
pub struct SetLayouts {
    pub(super) sets: Vec<vk::DescriptorSetLayout>,
    pub(super) push_constants: Option<Vec<vk::PushConstantRange>>,
}

impl SetLayouts {
    /// These sets, from group 0 on, with the push-constant range that Kiln's own layouts have.
    pub fn new(sets: &[vk::DescriptorSetLayout]) -> Self {
        Self { sets: sets.to_vec(), push_constants: None }
    }

    /// Sets the push-constant ranges. Sets stay bound only between layouts whose ranges are equal.
    #[must_use]
    pub fn push_constants(self, ranges: &[vk::PushConstantRange]) -> Self {
        Self { push_constants: Some(ranges.to_vec()), ..self }
    }
}

type Choose = dyn Fn(&[Binding], ShaderStages) -> Option<SetLayouts> + Send + Sync;

/// The engine's function. It is not given a program's name, since programs with the same code share
/// their pipelines whatever they are called.
pub(super) struct LayoutChooser(pub(super) AssertUnwindSafe<Arc<Choose>>);

impl Clone for LayoutChooser {
    fn clone(&self) -> Self {
        Self(AssertUnwindSafe(Arc::clone(&self.0)))
    }
}

impl fmt::Debug for LayoutChooser {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LayoutChooser").finish_non_exhaustive()
    }
}

//! Checks against the device's features, limits and formats, so that the driver sees only what is
//! valid. Checks that need no device are kiln-desc's.

mod requirement;
mod shaders;
mod state;

use std::fmt::Display;

use ash::vk;

pub(super) use self::shaders::{compute, program};
pub(super) use self::state::{graphics, target, variant};
use crate::error::{PipelineError, Result};

/// The object being checked, by name.
#[derive(Clone, Copy)]
struct Subject<'a>(&'a dyn Display);

impl Subject<'_> {
    fn supports(
        self,
        field: impl Display,
        feature: impl Display,
        is_supported: bool,
    ) -> Result<()> {
        if is_supported {
            return Ok(());
        }
        Err(PipelineError::Unsupported {
            object: self.0.to_string(),
            field: field.to_string(),
            feature: feature.to_string(),
        }
        .into())
    }

    /// Fails if `field` is in use without its `feature`.
    fn feature(self, field: &str, is_used: bool, feature: &str, enabled: vk::Bool32) -> Result<()> {
        self.supports(field, feature, !is_used || enabled == vk::TRUE)
    }

    fn limit(self, field: impl Display, value: impl TryInto<u64>, limit: u32) -> Result<()> {
        let (value, limit) = (value.try_into().unwrap_or(u64::MAX), limit.into());
        if value <= limit {
            return Ok(());
        }
        Err(PipelineError::Limit {
            object: self.0.to_string(),
            field: field.to_string(),
            value,
            limit,
        }
        .into())
    }
}

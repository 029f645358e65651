//! Turns a failed check into an error that names its object.

use std::fmt::Display;

use ash::vk;

use crate::capability::Capability;
use crate::device::Device;
use crate::error::{Error, PipelineError, Result};

/// The object being checked, by name.
#[derive(Clone, Copy)]
pub(super) struct Subject<'a>(pub(super) &'a dyn Display);

impl Subject<'_> {
    pub(super) fn supports(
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
    pub(super) fn feature(
        self,
        field: impl Display,
        is_used: bool,
        feature: &str,
        enabled: vk::Bool32,
    ) -> Result<()> {
        self.supports(field, feature, !is_used || enabled == vk::TRUE)
    }

    /// Fails if `field` is in use without its `capability`.
    pub(super) fn capability(
        self,
        device: &Device,
        field: impl Display,
        is_used: bool,
        capability: Capability,
    ) -> Result<()> {
        let is_supported = !is_used || device.capabilities().has(capability);
        self.supports(field, format_args!("the `{capability}` capability"), is_supported)
    }

    pub(super) fn limit(
        self,
        field: impl Display,
        value: impl TryInto<u64>,
        limit: u32,
    ) -> Result<()> {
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

/// Refuses a pipeline or stage of a kind that was added below this crate.
pub(in crate::pipeline) fn unknown_kind(object: impl Display) -> Error {
    let (field, feature) = ("its kind".to_owned(), "a later kiln-vulkan".to_owned());
    PipelineError::Unsupported { object: object.to_string(), field, feature }.into()
}

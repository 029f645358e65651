//! How a GPU is set up.

use std::path::PathBuf;

use crate::physical::DeviceOptions;
use crate::pipeline::PipelineCacheOptions;
use crate::record::YAxis;
use crate::transfer::StagingSizes;

/// Settings for a [`Gpu`](super::Gpu).
#[derive(Clone, Debug)]
#[must_use]
pub struct GpuOptions {
    pub(super) device: DeviceOptions,
    pub(super) pipelines: PipelineCacheOptions,
    pub(super) cache_dir: Option<PathBuf>,
    pub(super) frames_in_flight: usize,
    pub(super) staging: StagingSizes,
    pub(super) is_strict: bool,
    pub(super) y_axis: YAxis,
}

impl Default for GpuOptions {
    fn default() -> Self {
        Self {
            device: DeviceOptions::default(),
            pipelines: PipelineCacheOptions::default(),
            cache_dir: None,
            frames_in_flight: 2,
            staging: StagingSizes { ring: 16 << 20, limit: 128 << 20 },
            is_strict: false,
            y_axis: YAxis::default(),
        }
    }
}

impl GpuOptions {
    /// Chooses the device, and what to switch on or off.
    pub fn device(self, device: DeviceOptions) -> Self {
        Self { device, ..self }
    }

    /// Sets up the pipeline cache.
    pub fn pipelines(self, pipelines: PipelineCacheOptions) -> Self {
        Self { pipelines, ..self }
    }

    /// Keeps SPIR-V, the driver's cache and a manifest in `dir`.
    pub fn cache_dir(self, dir: impl Into<PathBuf>) -> Self {
        Self { cache_dir: Some(dir.into()), ..self }
    }

    /// Sets how many frames may be unfinished at once: two by default, and at least one.
    pub fn frames_in_flight(self, frames: usize) -> Self {
        Self { frames_in_flight: frames.max(1), ..self }
    }

    /// Sizes the upload and readback rings, 16 MiB each by default. Larger transfers still work.
    pub fn staging_size(self, bytes: u64) -> Self {
        Self { staging: StagingSizes { ring: bytes, ..self.staging }, ..self }
    }

    /// Bounds the staging memory of uploads in flight: 128 MiB by default.
    ///
    /// An upload that goes beyond it waits, after it is queued, for earlier ones to finish.
    pub fn staging_limit(self, bytes: u64) -> Self {
        Self { staging: StagingSizes { limit: bytes, ..self.staging }, ..self }
    }

    /// Sets which way clip space's Y points in each new recorder: up by default.
    pub fn y_axis(self, y_axis: YAxis) -> Self {
        Self { y_axis, ..self }
    }

    /// Makes a slot with nothing bound an error, where it would read a dummy.
    pub fn strict(self, is_strict: bool) -> Self {
        Self { is_strict, ..self }
    }
}

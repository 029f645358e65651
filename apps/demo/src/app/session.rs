//! What outlives a device.

use std::sync::{Arc, OnceLock};

use anyhow::Result;
use kiln_graph::prelude::*;
use kiln_graph::vulkan;

use crate::cli::Cli;
use crate::scene::Scene;
use crate::{builtin, model};

/// How often a lost device is replaced before the demo gives up.
const MOST_RECOVERIES: u32 = 3;

/// One run of the demo. Clones share the device and the scene.
#[derive(Clone)]
pub(super) struct Session {
    pub cli: Cli,
    pub shaders: Shaders,
    pub gpu: Gpu,
    /// How many devices have been lost.
    pub losses: u32,
    forgiven_losses: u32,
    scene: Arc<OnceLock<Scene>>,
}

impl Session {
    pub(super) fn open(cli: Cli, shaders: Shaders, device: DeviceOptions) -> Result<Self> {
        let options = GpuOptions::default().device(device);
        let gpu = Gpu::new(cli.cache_dir.iter().fold(options, GpuOptions::cache_dir))?;
        Ok(Self { cli, shaders, gpu, losses: 0, forgiven_losses: 0, scene: Arc::default() })
    }

    /// Reads or builds the scene, the first time.
    pub(super) fn scene(&self) -> Result<&Scene> {
        if let Some(scene) = self.scene.get() {
            return Ok(scene);
        }
        let Some(path) = &self.cli.model else {
            let mut scene = builtin::scene();
            if let Some(count) = self.cli.objects {
                builtin::fill(&mut scene, count as usize);
            }
            return Ok(self.scene.get_or_init(|| scene));
        };
        let model = model::load(path)?;
        for warning in &model.warnings {
            tracing::warn!("{warning}");
        }
        Ok(self.scene.get_or_init(|| model.scene))
    }

    /// Replaces the device if `error` says that it was lost, and otherwise returns the error.
    pub(super) fn recover_from(&mut self, mut error: anyhow::Error) -> Result<()> {
        while device_error(&error).is_some_and(vulkan::Error::is_device_lost) {
            self.losses += 1;
            let recent = self.losses - self.forgiven_losses;
            anyhow::ensure!(
                recent <= MOST_RECOVERIES,
                "the device was lost {recent} times; giving up"
            );
            tracing::warn!("the device was lost; opening it again");
            match self.gpu.recover() {
                Ok(gpu) => {
                    self.gpu = gpu;
                    return Ok(());
                }
                Err(next) => error = next.into(),
            }
        }
        Err(error)
    }

    /// Stops the losses so far from counting towards giving up.
    pub(super) fn forgive_losses(&mut self) {
        self.forgiven_losses = self.losses;
    }
}

/// The Vulkan layer's error behind `error`, if there is one.
pub fn device_error(error: &anyhow::Error) -> Option<&vulkan::Error> {
    error.chain().find_map(|cause| {
        cause.downcast_ref().and_then(kiln_graph::Error::vulkan).or(cause.downcast_ref())
    })
}

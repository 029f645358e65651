//! What the timed cases share.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use kiln_test_layer::{Commands, Layer};

use crate::library::Library;
use crate::report::{Mode, Results};
use crate::work::{Scene, Work};

/// What to run, and what has been measured so far.
pub struct Bench {
    pub(super) layer: Layer,
    pub(super) libraries: Vec<Library>,
    pub(super) modes: Vec<Mode>,
    pub results: Results,
}

impl Bench {
    /// Fails unless every library picks the same device.
    pub fn new(layer: Layer, libraries: Vec<Library>, modes: Vec<Mode>) -> Result<Self> {
        let scene = Arc::new(Scene::new(Work::Steady, 1));
        let device_of = |library: Library| -> Result<String> {
            Ok(library
                .scene(&scene)
                .with_context(|| format!("{library} did not start"))?
                .device_name())
        };
        let device = device_of(Library::Ash)?;
        for &library in &libraries {
            let picked = device_of(library)?;
            ensure!(
                picked == device,
                "{library} picks {picked} and ash picks {device}: leave them one driver with VK_DRIVER_FILES"
            );
        }
        Ok(Self { layer, libraries, modes, results: Results::new(device) })
    }

    pub(super) fn set_commands(&self, commands: Commands) {
        self.layer.configure(|settings| settings.commands = commands);
    }
}

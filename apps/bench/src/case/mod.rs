//! The cases: each checks its pictures, then measures.

mod build;
mod frames;
mod pipelines;
mod threads;

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use clap::ValueEnum;
use kiln_test_layer::{Commands, Layer};

use crate::library::{Library, SceneRenderer};
use crate::report::{Mode, Results};
use crate::work::{Picture, Scene, Work};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Case {
    Steady,
    Churn,
    Materials,
    Streaming,
    Graph,
    Threads,
    Stutter,
    Startup,
    Variants,
    Build,
}

impl Case {
    pub fn run(self, bench: &mut Bench) -> Result<()> {
        match self {
            Self::Steady => frames::run(bench, self, Work::Steady, 10_000),
            Self::Churn => frames::run(bench, self, Work::Churn, 10_000),
            Self::Materials => frames::run(bench, self, Work::Materials, 10_000),
            Self::Streaming => frames::run(bench, self, Work::Streaming, 1000),
            Self::Graph => frames::run(bench, self, Work::Graph, 100),
            Self::Threads => threads::run(bench),
            Self::Stutter => pipelines::stutter(bench),
            Self::Startup => pipelines::startup(bench),
            Self::Variants => pipelines::variants(bench),
            Self::Build => build::run(bench),
        }
        .with_context(|| format!("in case `{self}`"))
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.to_possible_value().ok_or(fmt::Error)?.get_name())
    }
}

/// What to run, and what has been measured so far.
pub struct Bench {
    layer: Layer,
    libraries: Vec<Library>,
    modes: Vec<Mode>,
    /// Whether the libraries have been seen to draw variants alike.
    variants_checked: bool,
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
        Ok(Self { layer, libraries, modes, variants_checked: false, results: Results::new(device) })
    }

    /// Sets what the layer does with commands, and how long a compile takes at least.
    fn set_layer(&self, commands: Commands, compile_delay: Duration) {
        self.layer.configure(|settings| {
            settings.commands = commands;
            settings.compile_delay = compile_delay;
        });
    }

    fn set_commands(&self, commands: Commands) {
        self.set_layer(commands, Duration::ZERO);
    }
}

/// Checks a frame or, where buffers are streamed, enough frames to rewrite and reuse them all.
fn check_scene(renderer: &mut dyn SceneRenderer, scene: &Scene) -> Result<()> {
    let frames = if scene.work == Work::Streaming { 3 } else { 1 };
    for number in 0..frames {
        renderer.frame(number)?;
        renderer.wait()?;
        check_picture(&renderer.picture()?, &scene.expected(number))?;
    }
    Ok(())
}

fn check_picture(drawn: &Picture, expected: &Picture) -> Result<()> {
    ensure!(drawn.len() == expected.len(), "the picture has the wrong size");
    let mut wrong = (0..drawn.len()).filter(|&pixel| drawn[pixel] != expected[pixel]);
    let Some(first) = wrong.next() else { return Ok(()) };
    bail!(
        "pixel {first} is {:08x}, not {:08x}, and {} more are wrong",
        drawn[first],
        expected[first],
        wrong.count()
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_wrong_pixel_fails_the_check() {
        assert!(check_picture(&vec![1, 2, 3], &vec![1, 2, 3]).is_ok());
        let error = check_picture(&vec![1, 7, 3], &vec![1, 2, 3]).unwrap_err();
        assert_eq!(error.to_string(), "pixel 1 is 00000007, not 00000002, and 0 more are wrong");
    }
}

//! Runs the release's `kiln` and demo on today's crates, and today's with the same arguments.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, ensure};

use super::scratch::Scratch;
use super::{flags, json, picture};
use crate::provision::Environment;
use crate::workspace::{Artifact, CommandExt, program};

const BUILD: [&str; 4] = ["build", "--quiet", "-pkiln-demo", "-pkiln-cli"];
const DRAW: &str = "--headless --frames 3 --size 320x180 --screenshot out.png --stats out.json";
const REFLECTED: [&str; 3] = ["mesh.wgsl", "count.wgsl", "erode.comp"];

pub(super) fn check(scratch: &Scratch) -> anyhow::Result<()> {
    let environment = scratch.environment()?;
    let built = scratch.cargo(BUILD).artifacts().context("the release's apps no longer build")?;
    let released = Apps { scratch, built, environment: &environment };
    released.check().context("the release's apps")?;
    released.draws_the_same().context("the release's demo")?;
    if !scratch.is_recording {
        // Today's demo may draw a better picture.
        let today = Apps { built: scratch.today.cargo(BUILD).artifacts()?, ..released };
        today.check().and_then(|()| today.draw()).context("today's apps")?;
    }
    Ok(())
}

struct Apps<'a> {
    scratch: &'a Scratch<'a>,
    built: Vec<Artifact>,
    environment: &'a Environment,
}

impl Apps<'_> {
    fn run(&self, name: &str, arguments: &str, folder: &Path) -> anyhow::Result<String> {
        let mut command = Command::new(program(&self.built, name)?);
        command.args(arguments.split_whitespace()).envs(self.environment.clone());
        command.current_dir(folder).read()
    }

    fn check(&self) -> anyhow::Result<()> {
        let shaders = self.scratch.file("shaders");
        let help = |command: &str| {
            let (name, subcommand) = command.split_once(' ').unwrap_or((command, ""));
            self.run(name, &format!("{subcommand} -h"), &shaders)
        };
        let offered = flags::describe("kiln", &help)? + &flags::describe("kiln-demo", &help)?;
        let released = String::from_utf8(self.scratch.recorded("flags.txt", offered.as_bytes())?)?;
        let lost: Vec<_> =
            released.lines().filter(|it| !offered.lines().any(|o| o == *it)).collect();
        ensure!(lost.is_empty(), "the command line has lost {lost:#?}");

        for shader in REFLECTED {
            let made = self.run("kiln", &format!("reflect {shader} --json -D LIT"), &shaders)?;
            let released = self.scratch.recorded(&format!("{shader}.json"), made.as_bytes())?;
            json::check(&released, made.as_bytes(), json::Keep::Values)
                .with_context(|| format!("kiln reflect {shader}"))?;
        }
        Ok(())
    }

    /// Checks the demo's statistics, and returns its picture.
    fn draw(&self) -> anyhow::Result<Vec<u8>> {
        let folder = tempfile::tempdir()?;
        self.run("kiln-demo", DRAW, folder.path())?;
        let stats = fs::read(folder.path().join("out.json"))?;
        json::check(&self.scratch.recorded("stats.json", &stats)?, &stats, json::Keep::Types)
            .context("--stats")?;
        Ok(fs::read(folder.path().join("out.png"))?)
    }

    fn draws_the_same(&self) -> anyhow::Result<()> {
        let drawn = self.draw()?;
        let kept = self.scratch.today.target.join("compat/demo.png");
        fs::write(&kept, &drawn)?;
        picture::check(&self.scratch.recorded("demo.png", &drawn)?, &drawn)
            .with_context(|| format!("it drew {}", kept.display()))
    }
}

//! Using an installed `kiln-demo` and `kiln` together.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::ensure;
use serde_json::Value;

use crate::provision::Environment;
use crate::workspace::CommandExt;

/// A PNG of one colour, at the size that is drawn here, takes a fraction of this.
const LEAST_PICTURE_BYTES: usize = 8_000;

/// Runs the programs that were installed under `root`, and returns the demo's picture.
pub(super) fn run(root: &Path, driver: &Environment) -> anyhow::Result<Vec<u8>> {
    let shell = |line: &str| {
        let (name, arguments) = line.split_once(' ').unwrap_or((line, ""));
        let mut command = Command::new(root.join("bin").join(name));
        command.args(arguments.split_whitespace()).current_dir(root).envs(driver.clone()).read()
    };

    shell("kiln-demo --headless --frames 2 --size 160x90 --screenshot a.png --cache-dir cache")?;
    let picture = fs::read(root.join("a.png"))?;
    ensure!(picture.len() >= LEAST_PICTURE_BYTES, "the demo's picture is blank");
    let warmed = shell("kiln manifest warm cache --strict")?;
    ensure!(!warmed.contains(": 0 ready"), "the demo recorded no pipeline");

    fs::write(root.join("a.wgsl"), "@compute @workgroup_size(WIDTH) fn main() {}")?;
    shell("kiln compile a.wgsl -D WIDTH=48 --out spirv")?;
    let report: Value = serde_json::from_str(&shell("kiln reflect spirv/a.wgsl.main.spv --json")?)?;
    ensure!(report["entry_points"][0]["workgroup_size"][0] == 48, "kiln reflected {report}");
    Ok(picture)
}

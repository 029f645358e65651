//! Runs `kiln-demo` as a user does, in the test's own folder.

use std::fs;
use std::process::Command;

use kiln_testkit::Run;
use kiln_testkit::prelude::*;
use serde_json::{Value, json};

use crate::gltf_file::{GltfFile, rgba_row};

/// `kiln-demo` with space-separated arguments and no display.
pub(crate) fn demo(t: &Test, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_kiln-demo"));
    command.current_dir(t.dir()).args(arguments.split_whitespace());
    for display in ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"] {
        command.env_remove(display);
    }
    command
}

/// A run that succeeded, and the files it left.
pub(crate) struct Shot {
    pub picture: Picture,
    pub stats: Value,
    pub run: Run,
}

impl Shot {
    /// Makes `command` save a picture and statistics, and runs it.
    pub(crate) fn of(t: &Test, command: &mut Command, layer: &Settings) -> TestResult<Self> {
        command.args(["--screenshot", "shot.png", "--stats", "shot.json"]);
        let run = t.run(command, layer)?.success()?;
        let (picture, stats) = (t.dir().join("shot.png"), t.dir().join("shot.json"));
        let shot = Self {
            picture: Picture::open(&picture)?,
            stats: serde_json::from_slice(&fs::read(&stats)?)?,
            run,
        };
        fs::remove_file(picture).and(fs::remove_file(stats))?;
        Ok(shot)
    }

    pub(crate) fn headless(t: &Test, arguments: &str) -> TestResult<Self> {
        Self::of(t, demo(t, arguments).arg("--headless"), &Settings::default())
    }

    /// A number in the statistics, such as `programs/built`.
    #[track_caller]
    pub(crate) fn count(&self, path: &str) -> u64 {
        let count = self.stats.pointer(&format!("/{path}")).and_then(Value::as_u64);
        count.unwrap_or_else(|| panic!("no count at {path} in {}", self.stats))
    }
}

/// The left and right halves of [`save_flag`]'s square.
pub(crate) const FLAG: [[u8; 4]; 2] = [[200, 30, 30, 255], [30, 30, 200, 255]];

/// Saves `model.glb`: an unlit, textured square.
pub(crate) fn save_flag(t: &Test) {
    let mut file = GltfFile::square();
    file.material()["pbrMetallicRoughness"]["baseColorTexture"] = file.embed(&rgba_row(&FLAG));
    file.material()["extensions"] = json!({ "KHR_materials_unlit": {} });
    file.save(t.dir());
}

/// Whether a picture that is at least as wide as it is high shows the flag, filling its height.
pub(crate) fn shows_flag(picture: &Picture, colors: [[u8; 4]; 2]) -> bool {
    let [width, height] = picture.size();
    let is = |x, y, color: [u8; 4]| {
        picture.pixel(x, y).iter().zip(color).all(|(a, b)| a.abs_diff(b) <= 6)
    };
    let (left, right) = (width / 2 - height / 3, width / 2 + height / 3);
    [height / 8, height * 7 / 8]
        .into_iter()
        .all(|y| is(left, y, colors[0]) && is(right, y, colors[1]))
}

/// The message of a run that ended with exit code 1 and said one thing.
#[track_caller]
pub(crate) fn refusal(run: &Run) -> &str {
    assert_eq!((run.status.code(), run.stderr.lines().count()), (Some(1), 1), "{}", run.stderr);
    &run.stderr
}

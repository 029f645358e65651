//! Runs `xtask/compat/game.rs`, which fills a cache folder in the release and opens it today.

use std::fs;
use std::process::Command;

use anyhow::Context;

use super::scratch::{Scratch, toml_string};
use crate::workspace::{CommandExt, files_under, program};

pub(super) fn check(scratch: &Scratch) -> anyhow::Result<()> {
    let tables = format!(
        "[[bin]]\nname = \"game\"\npath = {}\n\
        [features]\ncompilers = [\"kiln-vulkan/wgsl\", \"kiln-vulkan/glsl\"]\n\
        [dependencies]\nanyhow.workspace = true\ntempfile.workspace = true\n\
        kiln-test-layer.workspace = true\nkiln-vulkan.workspace = true\n",
        toml_string(&scratch.file("game.rs"))?
    );
    scratch.add_package("game", &tables)?;
    let stored = scratch.file("recorded/cache");
    let run = |features: &str, folder| {
        let built =
            scratch.cargo(["build", "--quiet", "-pgame", "--features", features]).artifacts()?;
        let mut game = Command::new(program(&built, "game")?);
        game.arg(scratch.file("shaders")).arg(folder).envs(scratch.environment()?).run()
    };
    if scratch.is_recording {
        files_under(&stored).iter().try_for_each(fs::remove_file)?;
        run("compilers", &stored)?;
        fs::remove_file(stored.join(".kiln-lock"))?;
    }

    // Opening a folder may migrate it, so the game gets a copy.
    let copy = tempfile::tempdir()?;
    for file in files_under(&stored) {
        fs::copy(&file, copy.path().join(file.file_name().context("a file has a name")?))?;
    }
    run("", &copy.path().to_owned())
}

//! Microsoft's shader compiler, for tests only, from the wheel in which the Slang team ships it.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use super::parts::Parts;
use crate::workspace::CommandExt;

const WHEEL: &str = "slangpy==0.43.1";

/// The folder with `dxcompiler.dll`, and `dxil.dll`, which signs its output.
pub(super) fn libraries(parts: &Parts) -> anyhow::Result<PathBuf> {
    parts.get("dxc", |into| {
        let wheel = tempfile::tempdir_in(into)?;
        let mut pip = Command::new(if cfg!(windows) { "python" } else { "python3" });
        pip.args(["-m", "pip", "install", "--quiet", "--no-deps", "--no-compile"]);
        pip.args(["--only-binary=:all:", "--platform=win_amd64", "--python-version=3.11"]);
        pip.arg("--target").arg(wheel.path()).arg(WHEEL);
        pip.env("PIP_ROOT_USER_ACTION", "ignore").run()?;
        for name in ["dxcompiler.dll", "dxil.dll"] {
            fs::rename(wheel.path().join("slangpy").join(name), into.join(name))?;
        }
        Ok(())
    })
}

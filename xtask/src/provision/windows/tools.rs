//! The tools that tests run, as Windows programs. Debian has them only for Linux, so each is a
//! launcher of the one that the ordinary tests use.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use super::parts::Parts;
use super::toolchain;
use super::wine::Wine;
use crate::workspace::CommandExt;

const SOURCE: &str = include_str!("launcher.c");
const TOOLS: [&str; 5] = ["glslangValidator", "spirv-as", "spirv-val", "slangc", "dot"];

/// The folder with the launchers.
pub(super) fn launchers(parts: &Parts, wine: &Wine) -> anyhow::Result<PathBuf> {
    let compiler = toolchain::mingw(parts)?.join("x86_64-w64-mingw32-gcc");
    parts.get("tools", |into| {
        fs::write(into.join("launcher.c"), SOURCE)?;
        // A JSON string is also a C string.
        let drives = format!("-DDRIVES={}", serde_json::to_string(&wine.drives())?);
        let mut compile = Command::new(compiler);
        compile
            .args(["-O", &drives, "launcher.c", "-o", "launcher.exe"])
            .current_dir(into)
            .run()?;
        let copy = |tool| fs::copy(into.join("launcher.exe"), into.join(format!("{tool}.exe")));
        Ok(TOOLS.into_iter().try_for_each(|tool| copy(tool).map(drop))?)
    })
}

//! `slangc`, which Debian lacks, from the wheel in which the Slang team publishes it.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::workspace::CommandExt;

const WHEEL: &str = "slangtorch==1.3.22";

/// Makes `into` a folder that holds the compiler and its libraries.
pub(super) fn unpack(into: &Path) -> anyhow::Result<()> {
    let wheel = into.with_extension("wheel");
    let mut pip = Command::new("python3");
    pip.args([
        "-m",
        "pip",
        "install",
        "--quiet",
        "--no-deps",
        "--no-compile",
        "--only-binary=:all:",
    ]);
    pip.arg("--target").arg(&wheel).arg(WHEEL).env("PIP_ROOT_USER_ACTION", "ignore").run()?;
    fs::rename(wheel.join("slangtorch/bin"), into)?;
    #[cfg(unix)]
    fs::set_permissions(into.join("slangc"), std::os::unix::fs::PermissionsExt::from_mode(0o755))?;
    Ok(())
}

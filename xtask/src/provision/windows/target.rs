//! What the other tasks ask for: commands that build for Windows, and run what was built.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::parts::Parts;
use super::toolchain::{self, TARGET};
use super::wine::{Wine, windows_path};
use super::{dxc, tools, vkd3d};
use crate::provision::parts::{Driver, Environment, prepend};
use crate::workspace::Workspace;

/// Windows as a target. On Windows itself it adds only the shader compiler.
pub(crate) struct Windows {
    parts: Parts,
    cross: Option<Cross>,
}

struct Cross {
    path: OsString,
    sysroot: Option<PathBuf>,
}

impl Windows {
    /// Fetches what it takes to build.
    pub(crate) fn new(workspace: &Workspace) -> anyhow::Result<Self> {
        let parts = Parts::new(workspace.target.join("windows"));
        if cfg!(windows) {
            return Ok(Self { parts, cross: None });
        }
        let (_, path) = prepend("PATH", [toolchain::mingw(&parts)?])?;
        let sysroot = toolchain::sysroot(&parts, &path)?;
        Ok(Self { parts, cross: Some(Cross { path, sysroot }) })
    }

    /// Whether programs run under Wine.
    pub(crate) fn is_wine(&self) -> bool {
        self.cross.is_some()
    }

    /// The Vulkan driver to run on. vkd3d needs more than the other software drivers have.
    pub(crate) fn driver(&self) -> Driver {
        if self.is_wine() { Driver::Lavapipe } else { Driver::System }
    }

    /// Makes a cargo command build for Windows. It keeps the command's own `RUSTDOCFLAGS`.
    pub(crate) fn aim(&self, cargo: &mut Command) {
        let Some(Cross { path, sysroot }) = &self.cross else { return };
        cargo.args(["--target", TARGET]).env("PATH", path);
        let Some(sysroot) = sysroot else { return };
        for name in ["RUSTFLAGS", "RUSTDOCFLAGS"] {
            let own = cargo.get_envs().find(|(it, _)| *it == name).and_then(|(_, flags)| flags);
            let given = own.map(OsString::from).or_else(|| env::var_os(name)).unwrap_or_default();
            let (given, sysroot) = (given.to_string_lossy(), sysroot.to_string_lossy());
            let flags = Vec::from_iter(given.split_whitespace().chain(["--sysroot", &sysroot]));
            cargo.env(format!("CARGO_ENCODED_{name}"), flags.join("\x1f"));
        }
    }

    /// Fetches what it takes to run. Returns the program that starts the others, if one is needed,
    /// and their environment.
    pub(crate) fn runner(&self) -> anyhow::Result<(Option<PathBuf>, Environment)> {
        let dxc = dxc::libraries(&self.parts)?;
        if !self.is_wine() {
            return Ok((None, vec![prepend("PATH", [dxc])?]));
        }
        let wine = Wine::get(&self.parts)?;
        let mut environment = wine.environment();
        environment.push(("WINEDLLPATH", vkd3d::library(&self.parts, &wine)?.into()));
        let folders =
            [dxc, toolchain::runtime(&self.parts)?, tools::launchers(&self.parts, &wine)?];
        let folders = folders.map(|folder| windows_path(&folder));
        environment.push(("WINEPATH", folders.join(";".as_ref())));
        environment.extend(["VKD3D_DEBUG", "VKD3D_SHADER_DEBUG"].map(|name| (name, "err".into())));
        Ok((Some(wine.loader()), environment))
    }

    /// What a Windows program calls `path`.
    pub(crate) fn path(&self, path: &Path) -> OsString {
        if self.is_wine() { windows_path(path) } else { path.into() }
    }

    /// Waits for Wine's own processes to end, which they do soon after the last program.
    pub(crate) fn finish(&self) -> anyhow::Result<()> {
        if self.is_wine() { Wine::get(&self.parts)?.wait() } else { Ok(()) }
    }
}

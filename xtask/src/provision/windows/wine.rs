//! Wine from a newer Debian, made to run from a folder with the C library that it was built for.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, ensure};

use super::parts::{Parts, VKD3D_SUITE, WINE_SUITE, symlink};
use crate::provision::parts::Environment;
use crate::workspace::{CommandExt, files_under};

/// An unpacked Wine, and the folder that stands for its Windows installation.
pub(super) struct Wine(PathBuf);

impl Wine {
    pub(super) fn get(parts: &Parts) -> anyhow::Result<Self> {
        let folder = parts.get("wine", |into| {
            let packages = ["wine64", "libwine", "wine64-tools", "libz-mingw-w64", "libunwind8"];
            parts.unpack(Some(WINE_SUITE), &packages, into)?;
            // vkd3d runs in Wine's processes, so the newer of their C libraries serves both.
            let packages = ["libc6", "libvkd3d1", "libvkd3d-shader1", "libvkd3d-utils1"];
            parts.unpack(Some(VKD3D_SUITE), &packages, into)?;
            let wine = Self(into.to_owned());
            wine.relocate(parts)?;
            wine.allow_vulkan_without_display()?;
            wine.create_prefix()
        })?;
        Ok(Self(folder))
    }

    pub(super) fn programs(&self) -> PathBuf {
        self.0.join("usr/lib/wine")
    }

    pub(super) fn libraries(&self) -> PathBuf {
        self.0.join("usr/lib/x86_64-linux-gnu")
    }

    /// The folder of links from each drive's letter.
    pub(super) fn drives(&self) -> PathBuf {
        self.0.join("prefix/dosdevices")
    }

    pub(super) fn loader(&self) -> PathBuf {
        self.programs().join("wine64")
    }

    pub(super) fn environment(&self) -> Environment {
        vec![
            ("WINEPREFIX", self.0.join("prefix").into()),
            ("WINELOADER", self.loader().into()),
            ("WINESERVER", self.programs().join("wineserver").into()),
            ("WINEDEBUG", std::env::var_os("WINEDEBUG").unwrap_or_else(|| "-all".into())),
            ("WINE_D3D_CONFIG", "renderer=vulkan".into()),
            // Nothing is offered for download, and a crash ends the program.
            ("WINEDLLOVERRIDES", "mscoree,mshtml,winemenubuilder.exe,winedbg.exe=".into()),
            ("DISPLAY", OsString::new()),
        ]
    }

    /// Waits until every Windows program has ended, and the server with them.
    pub(super) fn wait(&self) -> anyhow::Result<()> {
        Command::new(self.programs().join("wineserver")).arg("-w").envs(self.environment()).run()
    }

    /// Does what installing the packages would have done.
    fn relocate(&self, parts: &Parts) -> anyhow::Result<()> {
        let (tools, libraries) = (tempfile::tempdir_in(&self.0)?, self.libraries());
        parts.unpack(None, &["patchelf"], tools.path())?;
        for program in ["wine64", "wineserver64", "winebuild"] {
            let mut patch = Command::new(tools.path().join("usr/bin/patchelf"));
            patch.arg("--set-interpreter").arg(libraries.join("ld-linux-x86-64.so.2"));
            patch.args(["--force-rpath", "--set-rpath"]).arg(&libraries);
            patch.arg(self.programs().join(program)).run()?;
        }
        let server = self.programs().join("wineserver");
        if server.symlink_metadata().is_ok() {
            fs::remove_file(&server)?;
        }
        symlink("wineserver64", server)?;
        // The server looks one folder too deep for its code pages.
        symlink(".", self.0.join("usr/share/wine/wine"))?;

        // Wine loads a library from its own folder only if this follows the DOS header.
        let mut zlib = fs::read(self.0.join("usr/x86_64-w64-mingw32/lib/zlib1.dll"))?;
        let stub = zlib.get_mut(64..96).context("zlib1.dll is too short")?;
        stub.fill(0);
        stub[..16].copy_from_slice(b"Wine builtin DLL");
        Ok(fs::write(self.builtins().join("zlib1.dll"), zlib)?)
    }

    /// With no display, Wine 10.0 asks the driver for an extension that does not exist.
    fn allow_vulkan_without_display(&self) -> anyhow::Result<()> {
        const WRONG: &[u8; 23] = b"VK_WINE_nulldrv_surface";
        const RIGHT: &[u8; 23] = b"VK_EXT_headless_surface";
        let path = self.libraries().join("wine/x86_64-unix/win32u.so");
        let mut code = fs::read(&path)?;
        while let Some(at) = code.windows(WRONG.len()).position(|bytes| bytes == WRONG) {
            code[at..at + RIGHT.len()].copy_from_slice(RIGHT);
        }
        Ok(fs::write(path, code)?)
    }

    fn create_prefix(&self) -> anyhow::Result<()> {
        let mut boot = Command::new(self.loader());
        boot.args(["wineboot", "--init"]).envs(self.environment()).env("HOME", &self.0).run()?;
        self.wait()?;
        let system = self.0.join("prefix/drive_c/windows/system32");
        ensure!(system.join("kernel32.dll").exists(), "Wine could not make its prefix");
        fs::write(self.0.join("prefix/.update-timestamp"), "disable\n")?;
        // The prefix has a copy of each library, 700 MB in all.
        for builtin in files_under(&self.builtins()) {
            let copy = system.join(builtin.file_name().unwrap_or_default());
            if copy.is_file() {
                fs::remove_file(&copy)?;
                fs::hard_link(builtin, copy)?;
            }
        }
        // Wine's own cannot read DXIL, and would be found before its replacement.
        Ok(fs::remove_file(self.builtins().join("d3d12.dll"))?)
    }

    fn builtins(&self) -> PathBuf {
        self.libraries().join("wine/x86_64-windows")
    }
}

/// What a Windows program calls an absolute path of this machine.
pub(super) fn windows_path(path: &Path) -> OsString {
    format!("Z:{}", path.to_string_lossy().replace('/', "\\")).into()
}

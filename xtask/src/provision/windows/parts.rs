//! The folder of the parts, and the Debian releases that they come from.

use std::cell::OnceCell;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::anyhow;

use crate::provision::apt::Apt;

/// The first release with Wine 10.
pub(super) const WINE_SUITE: &str = "trixie";
/// The first release with a vkd3d that reads DXIL.
pub(super) const VKD3D_SUITE: &str = "forky";

pub(super) struct Parts {
    pub folder: PathBuf,
    apt: OnceCell<anyhow::Result<Apt>>,
}

impl Parts {
    pub(super) fn new(folder: PathBuf) -> Self {
        Self { folder, apt: OnceCell::new() }
    }

    /// The folder of one part, which `make` fills unless it has done so before.
    pub(super) fn get(
        &self,
        name: &str,
        make: impl FnOnce(&Path) -> anyhow::Result<()>,
    ) -> anyhow::Result<PathBuf> {
        fs::create_dir_all(&self.folder)?;
        let lock = fs::File::create(self.folder.join("lock"))?;
        lock.lock()?;
        let part = self.folder.join(name);
        let mark = part.join(".complete");
        if !mark.exists() {
            eprintln!("Unpacking {}", part.display());
            if part.exists() {
                fs::remove_dir_all(&part)?;
            }
            fs::create_dir_all(&part)?;
            make(&part)?;
            fs::write(mark, "")?;
        }
        Ok(part)
    }

    /// Unpacks packages of `suite`, or of the machine's own release, without their dependencies.
    pub(super) fn unpack(
        &self,
        suite: Option<&str>,
        packages: &[&str],
        into: &Path,
    ) -> anyhow::Result<()> {
        let open = || Apt::with_suites(self.folder.join("apt"), &[WINE_SUITE, VKD3D_SUITE]);
        let apt = self.apt.get_or_init(open).as_ref().map_err(|error| anyhow!("{error:#}"))?;
        let suite = suite.unwrap_or(&apt.release);
        packages.iter().try_for_each(|package| apt.unpack(&format!("{package}/{suite}"), into))
    }
}

#[cfg(unix)]
pub(super) use std::os::unix::fs::symlink;
#[cfg(windows)]
pub(super) use std::os::windows::fs::symlink_file as symlink;

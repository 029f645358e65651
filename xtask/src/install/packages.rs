//! The crates as a registry would serve them.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, ensure};

use crate::workspace::{APPS, CommandExt, D3D12, DEMO_SHADERS, LIBRARIES, Package, Workspace};

const LICENCES: [&str; 2] = ["LICENSE-APACHE", "LICENSE-MIT"];

/// What `cargo package` made of the libraries, the shaders and the apps, unpacked.
pub(super) struct Packages<'a> {
    workspace: &'a Workspace,
    root: PathBuf,
}

impl<'a> Packages<'a> {
    pub(super) fn unpack(workspace: &'a Workspace, root: &Path) -> anyhow::Result<Self> {
        let names = || dependencies().chain(APPS);
        // Installing the apps builds every package, which is all that verifying does.
        let mut package = workspace.cargo(["package", "--quiet", "--no-verify", "--allow-dirty"]);
        package.args(names().map(|name| format!("--package={name}"))).run()?;

        fs::create_dir_all(root)?;
        for name in names() {
            let package = workspace.package(name)?;
            let archive = format!("package/{}.crate", versioned_name(package));
            let archive = fs::File::open(workspace.target.join(archive))?;
            Command::new("tar").args(["-xzf", "-"]).stdin(archive).current_dir(root).run()?;
        }
        let packages = Self { workspace, root: root.to_owned() };
        names().try_for_each(|name| packages.check_contents(name))?;
        Ok(packages)
    }

    pub(super) fn folder(&self, name: &str) -> anyhow::Result<PathBuf> {
        Ok(self.root.join(versioned_name(self.workspace.package(name)?)))
    }

    /// Arguments that make cargo take the libraries from here instead of from the registry.
    pub(super) fn patches(&self) -> anyhow::Result<Vec<String>> {
        let patch = |name| {
            // A JSON string is also a TOML string.
            let path = serde_json::to_string(&self.folder(name)?)?;
            Ok(format!("--config=patch.crates-io.{name}.path={path}"))
        };
        dependencies().map(patch).collect()
    }

    pub(super) fn delete(self) -> anyhow::Result<()> {
        Ok(fs::remove_dir_all(self.root)?)
    }

    fn check_contents(&self, name: &str) -> anyhow::Result<()> {
        let (package, folder) = (self.workspace.package(name)?, self.folder(name)?);
        ensure!(package.description.is_some(), "{name} has no description");
        ensure!(package.license.is_some(), "{name} names no licence");
        ensure!(folder.join("README.md").is_file(), "{name} has no README.md");
        for licence in LICENCES {
            let text = fs::read(folder.join(licence));
            let text = text.with_context(|| format!("{name} has no {licence}"))?;
            ensure!(
                text == fs::read(self.workspace.root.join(licence))?,
                "the {licence} of {name} differs from the root's: it should be a symbolic link"
            );
        }
        Ok(())
    }
}

/// The packages that the apps would get from the registry.
fn dependencies() -> impl Iterator<Item = &'static str> {
    LIBRARIES.into_iter().chain([D3D12, DEMO_SHADERS])
}

fn versioned_name(package: &Package) -> String {
    format!("{}-{}", package.name, package.version)
}

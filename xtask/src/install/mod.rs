//! `install`: gets Kiln in the ways that another team would, in an empty folder outside the
//! checkout, and runs what that gives.

mod packages;
mod trial;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::ensure;

use self::packages::Packages;
use crate::provision::Provisions;
use crate::run::any_driver;
use crate::workspace::{APPS, CommandExt, Workspace, cargo, program};

const NEW_PROJECT: &str = include_str!("../../manual/examples/new_project.rs");

pub(crate) fn run(workspace: &Workspace) -> anyhow::Result<()> {
    let folder = tempfile::tempdir()?;
    let user = User { home: folder.path(), target: workspace.target.join("install") };

    eprintln!("== cargo package");
    let packages = Packages::unpack(workspace, &user.home.join("packages"))?;
    eprintln!("== cargo install, from the packages");
    let packaged = user.home.join("from-packages");
    for app in APPS {
        let mut install = user.install(&packaged);
        install.arg("--path").arg(packages.folder(app)?).args(packages.patches()?).run()?;
    }
    eprintln!("== cargo new");
    let project = user.build_new_project(workspace, &packages)?;
    // Whatever the programs need must now be inside them.
    packages.delete()?;

    eprintln!("== cargo install, from git");
    let cloned = user.home.join("from-git");
    user.install(&cloned).args(["--git", &file_url(&workspace.root)]).args(APPS).run()?;

    eprintln!("== running them");
    let driver = any_driver(&Provisions::new(workspace), &packaged.join("bin/kiln"))?;
    Command::new(project).current_dir(user.home).envs(driver.clone()).run()?;
    let pictures = [trial::run(&packaged, &driver)?, trial::run(&cloned, &driver)?];
    ensure!(pictures[0] == pictures[1], "the two demos draw differently: is everything committed?");
    eprintln!("The packages, the repository and a new project all work");
    Ok(())
}

/// Somebody who has no checkout.
struct User<'a> {
    home: &'a Path,
    /// Shared by every build and kept between runs, so that dependencies are compiled once.
    target: PathBuf,
}

impl User<'_> {
    fn cargo<'a>(&self, arguments: impl IntoIterator<Item = &'a str>) -> Command {
        let mut cargo = cargo(arguments);
        cargo.current_dir(self.home).env("CARGO_TARGET_DIR", &self.target);
        cargo.env("CARGO_PROFILE_DEV_DEBUG", "false").env("CARGO_INCREMENTAL", "0");
        cargo
    }

    fn install(&self, root: &Path) -> Command {
        let mut install = self.cargo(["install", "--debug", "--root"]);
        install.arg(root);
        install
    }

    /// Returns the path of its program.
    fn build_new_project(
        &self,
        workspace: &Workspace,
        packages: &Packages,
    ) -> anyhow::Result<PathBuf> {
        self.cargo(["new", "--vcs=none", "game"]).run()?;
        let project = self.home.join("game");
        // A new manifest ends with its empty list of dependencies.
        let manifest = fs::read_to_string(project.join("Cargo.toml"))?;
        let version = &workspace.package("kiln-vulkan")?.version;
        fs::write(project.join("Cargo.toml"), format!("{manifest}kiln-vulkan = \"{version}\"\n"))?;
        fs::write(project.join("src/main.rs"), NEW_PROJECT)?;

        let mut build = self.cargo(["build"]);
        let built = build.current_dir(project).args(packages.patches()?).artifacts()?;
        Ok(program(&built, "game")?.to_owned())
    }
}

fn file_url(folder: &Path) -> String {
    let path = folder.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    let path = path.replace('%', "%25").replace('#', "%23").replace('?', "%3F");
    format!("file:///{}", path.trim_start_matches('/'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_does_not_end_its_url_early() {
        assert_eq!(file_url(Path::new("/code/c#/100%")), "file:///code/c%23/100%25");
        assert_eq!(file_url(Path::new("C:/kiln")), "file:///C:/kiln");
    }
}

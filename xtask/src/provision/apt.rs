//! A private apt that downloads and unpacks, with no root and no change to the system.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::ensure;

use super::sources::{self, Source};
use crate::workspace::{CommandExt, files_under};

pub(super) struct Apt {
    folder: PathBuf,
    /// The codename of the machine's release.
    pub release: String,
    /// The release's backports, if they could be reached.
    pub backports: Option<String>,
}

impl Apt {
    /// Fetches the package lists into `folder`.
    pub(super) fn new(folder: PathBuf) -> anyhow::Result<Self> {
        let (mut apt, stock) = Self::without_lists(folder)?;
        if apt.update(stock.iter().chain([&sources::backports(&stock[0])])).is_ok() {
            apt.backports = Some(format!("{}-backports", apt.release));
        } else {
            apt.update(stock.iter())?;
        }
        Ok(apt)
    }

    /// Fetches the lists of the machine's release, and of other releases in the same archive.
    pub(super) fn with_suites(folder: PathBuf, suites: &[&str]) -> anyhow::Result<Self> {
        let (apt, stock) = Self::without_lists(folder)?;
        let others = suites.iter().filter(|suite| **suite != apt.release);
        let others = Vec::from_iter(others.map(|suite| stock[0].with_suite(suite)));
        apt.update(stock[..1].iter().chain(&others))?;
        Ok(apt)
    }

    /// Also returns the sources of the machine's release, of which there is at least one.
    fn without_lists(folder: PathBuf) -> anyhow::Result<(Self, Vec<Source>)> {
        let os = fs::read_to_string("/etc/os-release").unwrap_or_default();
        let release = os.lines().find_map(|line| line.strip_prefix("VERSION_CODENAME="));
        let release = release.unwrap_or_default().trim_matches('"').to_owned();
        let stock = sources::of_release(&machine_sources(), &release);
        ensure!(!stock.is_empty(), "this system does not use apt");

        for part in ["lists/partial", "cache/archives/partial", "empty"] {
            fs::create_dir_all(folder.join(part))?;
        }
        Ok((Self { folder, backports: None, release }, stock))
    }

    /// Unpacks packages, with each dependency that the machine lacks.
    pub(super) fn unpack_with_dependencies(
        &self,
        suite: Option<&str>,
        packages: &[&str],
        into: &Path,
    ) -> anyhow::Result<()> {
        let mut apt = self.command()?;
        apt.args(["install", "--yes", "--download-only", "--reinstall", "--no-install-recommends"]);
        apt.args(suite.map(|suite| format!("--target-release={suite}"))).args(packages).run()?;
        self.unpack_downloads(into)
    }

    /// Unpacks one package alone.
    pub(super) fn unpack(&self, package: &str, into: &Path) -> anyhow::Result<()> {
        self.command()?.args(["download", package]).current_dir(self.archives()).run()?;
        self.unpack_downloads(into)
    }

    fn unpack_downloads(&self, into: &Path) -> anyhow::Result<()> {
        fs::create_dir_all(into)?;
        for file in fs::read_dir(self.archives())? {
            let file = file?.path();
            if file.extension().is_some_and(|extension| extension == "deb") {
                Command::new("dpkg-deb").arg("--extract").args([&file, into]).run()?;
                fs::remove_file(file)?;
            }
        }
        Ok(())
    }

    fn update<'a>(&self, sources: impl Iterator<Item = &'a Source>) -> anyhow::Result<()> {
        fs::write(
            self.folder.join("sources.list"),
            sources.map(Source::to_string).collect::<String>(),
        )?;
        self.command()?.args(["update", "--error-on=any"]).run()
    }

    fn archives(&self) -> PathBuf {
        self.folder.join("cache/archives")
    }

    fn command(&self) -> anyhow::Result<Command> {
        let path = |name| self.folder.join(name).display().to_string();
        let settings = [
            ("Dir::State::Lists", path("lists")),
            ("Dir::Cache", path("cache")),
            ("Dir::Etc::SourceList", path("sources.list")),
            ("Dir::Etc::SourceParts", path("empty")),
            ("Debug::NoLocking", "true".into()),
            ("Acquire::Retries", "3".into()),
            ("Acquire::Languages", "none".into()),
            // Without it, each call parses every list again.
            ("Dir::Cache::pkgcache", "pkgcache.bin".into()),
        ];
        let mut config: String =
            settings.iter().map(|(name, value)| format!("{name} \"{value}\";\n")).collect();
        // The machine's hooks would look after the machine's own lists and cache.
        for hook in ["Pre-Invoke", "Post-Invoke", "Post-Invoke-Success"] {
            config += &format!("#clear APT::Update::{hook};\n");
        }
        fs::write(path("apt.conf"), config)?;
        let mut apt = Command::new("apt-get");
        apt.args(["-qq", "--config-file", &path("apt.conf")]);
        Ok(apt)
    }
}

fn machine_sources() -> Vec<Source> {
    let parts = files_under(Path::new("/etc/apt/sources.list.d"));
    let files = [PathBuf::from("/etc/apt/sources.list")].into_iter().chain(parts);
    let parse = |file: PathBuf| {
        let text = fs::read_to_string(&file).unwrap_or_default();
        match file.extension().and_then(|extension| extension.to_str()) {
            Some("list") => sources::parse_list(&text),
            Some("sources") => sources::parse_paragraphs(&text),
            _ => Vec::new(),
        }
    };
    files.flat_map(parse).collect()
}

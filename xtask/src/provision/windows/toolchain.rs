//! The linker and Rust's standard library for Windows.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::Context;

use super::parts::{Parts, symlink};
use crate::workspace::{CommandExt, cargo, files_under};

pub(super) const TARGET: &str = "x86_64-pc-windows-gnu";

/// The folder with MinGW's compilers and linker.
pub(super) fn mingw(parts: &Parts) -> anyhow::Result<PathBuf> {
    let packages = [
        "gcc-mingw-w64-x86-64-win32",
        "gcc-mingw-w64-x86-64-win32-runtime",
        "g++-mingw-w64-x86-64-win32",
        "binutils-mingw-w64-x86-64",
        "mingw-w64-x86-64-dev",
        "mingw-w64-common",
    ];
    let mingw = parts.get("mingw", |into| {
        parts.unpack(None, &packages, into)?;
        // Installing the package would choose between its two models of threads.
        for compiler in ["x86_64-w64-mingw32-gcc", "x86_64-w64-mingw32-g++"] {
            symlink(format!("{compiler}-win32"), into.join("usr/bin").join(compiler))?;
        }
        Ok(())
    })?;
    Ok(mingw.join("usr/bin"))
}

/// The folder with the libraries that a program with C++ in it loads.
pub(super) fn runtime(parts: &Parts) -> anyhow::Result<PathBuf> {
    let files = files_under(&mingw(parts)?.with_file_name("lib"));
    let library = files.iter().find(|file| file.ends_with("libstdc++-6.dll"));
    Ok(library.and_then(|file| file.parent()).context("MinGW has no C++ library")?.to_owned())
}

/// A sysroot that has the target's standard library, or `None` if the compiler's own has it.
pub(super) fn sysroot(parts: &Parts, path: &OsStr) -> anyhow::Result<Option<PathBuf>> {
    let own = rustc(&["--print", "target-libdir", "--target", TARGET])?;
    if Path::new(&own).exists() {
        return Ok(None);
    }
    let version = rustc(&["--version"])?;
    let version = version.split(' ').nth(1).context("rustc gave no version")?;
    let name = format!("std-{version}");
    if !parts.folder.join(&name).exists() && rustup_adds_target() {
        return Ok(None);
    }
    parts.get(&name, |into| build_library(version, path, into)).map(Some)
}

fn rustup_adds_target() -> bool {
    let mut rustup = Command::new("rustup");
    rustup.args(["target", "add", TARGET]).stdout(Stdio::null()).stderr(Stdio::null());
    rustup.status().is_ok_and(|status| status.success())
}

/// Builds the standard library from the source of this very compiler.
fn build_library(version: &str, path: &OsStr, into: &Path) -> anyhow::Result<()> {
    let work = tempfile::tempdir_in(into)?;
    let source = library_source(version, work.path())?;
    let mut build = cargo(["build", "--quiet", "--release", "--locked", "--features=backtrace"]);
    build.arg("--manifest-path").arg(source.join("sysroot/Cargo.toml"));
    build.args(["--target", TARGET, "--target-dir"]).arg(work.path());
    build.env("PATH", path).env("RUSTC_BOOTSTRAP", "1").env("CARGO_PROFILE_RELEASE_DEBUG", "0");
    build.env("CARGO_ENCODED_RUSTFLAGS", "-Zforce-unstable-if-unmarked\x1f-Awarnings").run()?;

    let libraries = into.join(format!("lib/rustlib/{TARGET}/lib"));
    fs::create_dir_all(&libraries)?;
    for file in files_under(&work.path().join(TARGET).join("release/deps")) {
        if let Some(name) = file.file_name().filter(|_| file.extension() == Some("rlib".as_ref())) {
            fs::rename(&file, libraries.join(name))?;
        }
    }
    for object in ["rsbegin", "rsend"] {
        let mut rustc = Command::new("rustc");
        rustc.args(["-O", "--emit=obj", "--target", TARGET]).env("RUSTC_BOOTSTRAP", "1");
        rustc.arg(source.join(format!("rtstartup/{object}.rs")));
        rustc.arg("-o").arg(libraries.join(format!("{object}.o"))).run()?;
    }
    Ok(())
}

/// The compiler's own `rust-src`, or else conda-forge's.
fn library_source(version: &str, work: &Path) -> anyhow::Result<PathBuf> {
    const LIBRARY: &str = "lib/rustlib/src/rust/library";
    let own = Path::new(&rustc(&["--print", "sysroot"])?).join(LIBRARY);
    if own.exists() {
        return Ok(own);
    }
    let (prefix, root) = (work.join("source"), work.join("mamba"));
    let mut mamba = Command::new("micromamba");
    mamba.args(["create", "--yes", "--quiet", "--no-deps", "--channel=conda-forge", "--prefix"]);
    mamba.arg(&prefix).arg(format!("rust-src={version}"));
    mamba.env("MAMBA_ROOT_PREFIX", &root).env("CONDA_PKGS_DIRS", root.join("pkgs"));
    let fetched = mamba.env("HOME", work).env("XDG_CACHE_HOME", work).run();
    fetched.with_context(|| format!("install Rust's {TARGET} target, or micromamba"))?;
    Ok(prefix.join(LIBRARY))
}

fn rustc(arguments: &[&str]) -> anyhow::Result<String> {
    Ok(Command::new("rustc").args(arguments).read()?.trim().to_owned())
}

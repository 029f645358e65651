//! `build`: what depending on Kiln or on wgpu adds to a new project.

use std::collections::HashSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use super::bench::Bench;
use crate::library::Library;
use crate::measure::wall_time;
use crate::report::Mode::Overhead;

const HERE: &str = env!("CARGO_MANIFEST_DIR");

/// Builds an empty crate, in debug mode, that has the library with Vulkan and WGSL only.
pub fn run(bench: &mut Bench) -> Result<()> {
    for library in bench.libraries.clone() {
        let Some(dependency) = dependency(library) else { continue };
        let project = tempfile::tempdir()?;
        let project = project.path();
        let package = r#"package = { name = "empty", edition = "2024" }"#;
        let manifest = format!("{package}\nlib.path = 'lib.rs'\n[workspace]\n[dependencies]\n");
        fs::write(project.join("Cargo.toml"), manifest + &dependency)?;
        fs::write(project.join("lib.rs"), "")?;
        // These versions have been downloaded already.
        fs::copy(Path::new(HERE).join("Cargo.lock"), project.join("Cargo.lock"))?;

        let tree = cargo(project, &["tree", "--edges=no-dev", "--prefix=none"])?;
        let crates: HashSet<_> = tree.lines().skip(1).map(|l| l.trim_end_matches(" (*)")).collect();
        let time = wall_time(|| cargo(project, &["build"]).map(drop))?;
        bench.results.add("build", library, Overhead, time.as_secs_f64(), "s");
        bench.results.add("build/crates", library, Overhead, crates.len() as f64, "crates");
    }
    Ok(())
}

fn dependency(library: Library) -> Option<String> {
    let (name, source, features) = match library {
        Library::Kiln => {
            let path = Path::new(HERE).join("../../crates/kiln-graph");
            ("kiln-graph", format!("path = {:?}", path.to_str()?), "'wgsl'")
        }
        Library::Wgpu => ("wgpu", "version = '*'".into(), "'std', 'vulkan', 'wgsl'"),
        _ => return None,
    };
    Some(format!("{name} = {{ {source}, default-features = false, features = [{features}] }}"))
}

fn cargo(project: &Path, arguments: &[&str]) -> Result<String> {
    let output = Command::new(env!("CARGO"))
        .args(arguments)
        .arg("--offline")
        .current_dir(project)
        // Nothing that was built before may help.
        .envs(
            ["CARGO_TARGET_DIR", "CARGO_BUILD_BUILD_DIR"].map(|dir| (dir, project.join("target"))),
        )
        .env("RUSTC_WRAPPER", "")
        // RADV's stand-in for the kernel is for this process alone.
        .env_remove("LD_PRELOAD")
        .output()?;
    ensure!(output.status.success(), "cargo failed: {}", String::from_utf8_lossy(&output.stderr));
    Ok(String::from_utf8(output.stdout)?)
}

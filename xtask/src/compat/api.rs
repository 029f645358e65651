//! Compiles the probes of each released library, which `kiln-api-probe` wrote, against today's.

use std::collections::{BTreeSet, HashSet};
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::ensure;

use super::scratch::{Scratch, toml_string};
use crate::workspace::{CommandExt, LIBRARIES, Package, program};

pub(super) fn check(scratch: &Scratch) -> anyhow::Result<()> {
    let released = LIBRARIES.iter().filter_map(|name| scratch.release.package(name).ok());
    let released: Vec<_> = released.collect();
    let mut broken = Vec::new();
    for (level, library) in released.iter().enumerate() {
        if scratch.is_recording {
            let probes = write_probes(scratch, library, &released[..level])?;
            scratch.recorded(&format!("api/{}.rs", library.name), probes.as_bytes())?;
        }
        broken.extend(check_library(scratch, library).err().map(|error| format!("{error:#}")));
    }
    ensure!(broken.is_empty(), "{}", broken.join("; "));
    Ok(())
}

fn check_library(scratch: &Scratch, released: &Package) -> anyhow::Result<()> {
    let name = &released.name;
    let library = scratch.libraries().package(name)?;
    let defaults = |package: &Package| package.features.get("default").cloned().unwrap_or_default();
    let lost = defaults(released).into_iter().find(|feature| !defaults(library).contains(feature));
    ensure!(lost.is_none(), "{name} no longer has {lost:?} by default");
    let lost = features(released).find(|feature| !library.features.contains_key(*feature));
    ensure!(lost.is_none(), "{name} no longer has the feature {lost:?}");

    let file = scratch.file(&format!("recorded/api/{name}.rs"));
    let probes = fs::read_to_string(&file)?;
    let mut tables = format!("[lib]\npath = {}\n[features]\n", toml_string(&file)?);
    tables.extend(features(released).map(|it| format!("{it} = [\"library/{it}\"]\n")));
    let path = toml_string(&library.manifest_path.with_file_name(""))?;
    tables += "[dependencies]\n";
    tables +=
        &format!("library = {{ package = \"{name}\", path = {path}, default-features = false }}\n");
    // These come in the release's versions, since their types cross the API.
    let foreign =
        probes.lines().filter_map(|line| line.strip_prefix("extern crate ")?.strip_suffix(';'));
    tables.extend(foreign.map(|it| format!("{}.workspace = true\n", it.replace('_', "-"))));
    let package = format!("uses-{name}");
    scratch.add_package(&package, &tables)?;

    let adds_api = |feature: &&str| probes.contains(&gate(feature));
    for feature in [""].into_iter().chain(features(released).filter(adds_api)) {
        let compiled =
            scratch.cargo(["check", "--quiet", "-p", &package, "--features", feature]).run();
        ensure!(compiled.is_ok(), "{name} with the features [{feature}] has lost some of its API");
    }
    Ok(())
}

fn features(library: &Package) -> impl Iterator<Item = &str> {
    library.features.keys().map(String::as_str).filter(|name| *name != "default")
}

fn gate(feature: &str) -> String {
    format!("#[cfg(feature = \"{feature}\")] ")
}

/// The source of a crate that uses all that `library` offers, with no feature and with each.
fn write_probes(
    scratch: &Scratch,
    library: &Package,
    lower: &[&Package],
) -> anyhow::Result<String> {
    let built = scratch.today.cargo(["build", "--quiet", "-pkiln-api-probe"]).artifacts()?;
    let probe = |feature: &str| {
        let mut probe = Command::new(program(&built, "kiln-api-probe")?);
        for krate in [library].iter().chain(lower) {
            let own = if krate.features.contains_key(feature) { feature } else { "" };
            probe.arg(rustdoc_json(scratch, krate, own)?);
        }
        probe.read()
    };

    let always = probe("")?;
    let (known, mut probes) = (always.lines().collect::<HashSet<_>>(), always.clone());
    for feature in features(library) {
        let all = probe(feature)?;
        let added = all.lines().filter(|line| !known.contains(line));
        probes.extend(added.map(|line| format!("{}{line}\n", gate(feature))));
    }

    let mut header = format!(
        "//! Uses all of {} {}. Written by `cargo xtask compat --record`: never edit it.\n\
        #![allow(warnings)]\nuse library::*;\n",
        library.name, library.version
    );
    let short_names = lower.iter().map(|it| it.name.trim_start_matches("kiln-"));
    header.extend(short_names.map(|it| format!("use library::{it} as kiln_{it};\n")));
    let dependencies = lower.iter().chain([&library]).flat_map(|it| &it.dependencies);
    let foreign = dependencies.filter(|it| it.path.is_none()).map(|it| it.name.replace('-', "_"));
    let foreign: BTreeSet<_> = foreign.filter(|it| probes.contains(&format!("{it}::"))).collect();
    header.extend(foreign.iter().map(|it| format!("extern crate {it};\n")));
    Ok(header + &probes)
}

fn rustdoc_json(scratch: &Scratch, library: &Package, feature: &str) -> anyhow::Result<PathBuf> {
    let target = scratch.today.target.join("compat/rustdoc");
    let mut rustdoc = scratch.release.cargo(["rustdoc", "--quiet", "--lib", "-p", &library.name]);
    rustdoc.args(["--no-default-features", "--features", feature, "--"]);
    rustdoc.args(["-Zunstable-options", "--output-format=json", "--document-hidden-items"]);
    // Rustdoc's JSON is not stable yet.
    rustdoc.env("RUSTC_BOOTSTRAP", "1").env("CARGO_TARGET_DIR", &target).run()?;
    Ok(target.join("doc").join(library.name.replace('-', "_")).with_extension("json"))
}

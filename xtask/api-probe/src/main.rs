//! Turns rustdoc's JSON for a library into probes: lines of Rust that compile only against a
//! library that still offers the same API. `cargo xtask compat --record` runs it on a release.
//!
//! A function is called from one with its exact signature, a struct or variant is taken apart, a
//! trait is implemented, and a type is returned as `impl` each of its traits. The compiler is then
//! the judge, so an item may move to another crate or become an alias, which a comparison of two
//! rustdoc files reports as its removal.
//!
//! The arguments are the JSON of the library and then of each crate that it re-exports, all made
//! with `--document-hidden-items`.

// The public path of each item.
mod names;

// Types and bounds as source code.
mod syntax;

// One file for each kind of probe.
mod probe;

#[cfg(test)]
mod tests;

use std::path::Path;
use std::{env, fs};

use anyhow::{Context, ensure};
use rustdoc_types::{Crate, FORMAT_VERSION};

fn main() -> anyhow::Result<()> {
    let crates = env::args_os().skip(1).map(|path| read(path.as_ref()));
    let crates = crates.collect::<anyhow::Result<Vec<_>>>()?;
    let (library, lower) = crates.split_first().context("name a library's rustdoc JSON")?;
    probe::all(library, lower).iter().for_each(|line| println!("{line}"));
    Ok(())
}

fn read(path: &Path) -> anyhow::Result<Crate> {
    let json: serde_json::Value = serde_json::from_slice(&fs::read(path)?)?;
    let version = &json["format_version"];
    ensure!(*version == FORMAT_VERSION, "rustdoc wrote format {version}: update rustdoc-types");
    Ok(serde_json::from_value(json)?)
}

//! Builds `forwarder/lib.rs`, the shared library that leads the loader back into the executable.

use std::{env, path::PathBuf, process::Command};

fn main() {
    let variable = |name| env::var_os(name).expect("cargo sets this for every build script");
    let suffix = match variable("CARGO_CFG_TARGET_OS").to_str() {
        Some("windows") => "dll",
        Some("macos") => "dylib",
        _ => "so",
    };
    let library = PathBuf::from(variable("OUT_DIR")).join(format!("kiln_layer_forwarder.{suffix}"));
    // A cross-compile's sysroot is among them.
    let flags = variable("CARGO_ENCODED_RUSTFLAGS");
    let status = Command::new(variable("RUSTC"))
        .args(["forwarder/lib.rs", "--edition=2024", "--crate-type=cdylib", "-Cstrip=symbols"])
        .args(flags.to_string_lossy().split('\x1f').filter(|flag| !flag.is_empty()))
        .arg("--target")
        .arg(variable("TARGET"))
        .arg("-o")
        .arg(&library)
        .status()
        .expect("rustc runs");
    assert!(status.success(), "the forwarder did not compile");
    println!("cargo::rustc-env=KILN_LAYER_FORWARDER={}", library.display());
    println!("cargo::rerun-if-changed=forwarder/lib.rs");
}

//! Builds `forwarder/lib.rs`, the shared library that leads the loader back into the executable.

use std::{env, path::PathBuf, process::Command};

fn main() {
    let variable = |name| env::var_os(name).expect("cargo sets this for every build script");
    let library = PathBuf::from(variable("OUT_DIR"))
        .join(format!("kiln_layer_forwarder{}", env::consts::DLL_SUFFIX));
    let status = Command::new(variable("RUSTC"))
        .args(["forwarder/lib.rs", "--edition=2024", "--crate-type=cdylib", "-Cstrip=symbols"])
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

//! What the cache costs on Direct3D 12: `cargo xtask bench --windows`.
//!
//! - `variants` counts the pipeline state objects behind 10,000 random descriptions.
//! - `lookup` times choosing another pipeline and binding it, with the driver's calls and without,
//!   and counts what that allocates.

#[cfg(windows)]
#[allow(unsafe_code, reason = "it records Direct3D 12 commands, and counts allocations")]
mod windows;

#[cfg(windows)]
fn main() -> anyhow::Result<()> {
    windows::run()
}

#[cfg(not(windows))]
fn main() {
    println!("Direct3D 12 needs Windows; `cargo xtask bench --windows` runs this under Wine");
}

//! Probes of a small library must refuse each break of it, and take each harmless change.

use std::fs;
use std::path::Path;
use std::process::Command;

const RELEASE: &str = r#"
    mod private {
        #[derive(Clone, Copy)] pub struct Size { pub width: u32, pub height: u32 }
        #[non_exhaustive] pub struct Stats { pub draws: u64, pub name: String }
        pub struct Pass<'a> { name: &'a str }
        impl<'a> Pass<'a> {
            pub const LIMIT: u32 = 8;
            pub const fn new(name: &'a str) -> Self { Self { name } }
            pub fn find(&self, key: &str) -> Option<&str> { None }
            pub fn push<T: Copy>(&mut self, value: &T, at: impl Into<u64>) {}
            pub fn keys(&self) -> impl ExactSizeIterator<Item = u8> { 0..1 }
        }
        impl From<u32> for Size { fn from(width: u32) -> Self { loop {} } }
    }
    pub use private::{Pass, Size, Stats};
    pub mod prelude { pub use crate::Size; }
    pub enum Cull { Front, Back }
    #[non_exhaustive] pub enum Error { Lost, Named(String), Range { end: u64 } }
    pub type Result<T, E = Error> = std::result::Result<T, E>;
    pub trait Generator { type Key: Clone; fn source(&self, key: &Self::Key) -> String; fn hint(&self) {} }
"#;

const BREAKS: &[(&str, &str)] = &[
    ("pub use crate::Size;", ""),
    ("pub height: u32", "pub height: u32, pub depth: u32"),
    ("pub draws: u64", "draws: u64"),
    ("pub draws: u64", "pub draws: u32"),
    ("pub enum Cull", "impl Drop for Stats { fn drop(&mut self) {} } pub enum Cull"),
    ("pub name: String }", "pub name: String, local: std::cell::Cell<u8> }"),
    ("#[derive(Clone, Copy)]", "#[derive(Clone)]"),
    ("From<u32> for Size { fn from(width: u32)", "From<u16> for Size { fn from(width: u16)"),
    ("LIMIT: u32", "LIMIT: usize"),
    ("const fn new", "fn new"),
    ("pub fn find", "pub unsafe fn find"),
    ("find(&self, key: &str)", "find(&mut self, key: &str)"),
    ("find(&self, key: &str) -> Option<&str>", "find<'k>(&self, key: &'k str) -> Option<&'k str>"),
    ("T: Copy", "T: Copy + Send"),
    ("impl Into<u64>", "u64"),
    ("impl ExactSizeIterator", "impl Iterator"),
    ("Front, Back", "Front, Back, Both"),
    ("Front, Back", "Back, Front"),
    ("pub enum Cull", "#[non_exhaustive] pub enum Cull"),
    ("Lost, ", ""),
    ("Named(String)", "Named(String, u8)"),
    ("end: u64", "start: u64, end: u64"),
    ("E = Error", "E = Cull"),
    ("type Key: Clone", "type Key: Clone + Send"),
    ("type Key: Clone", "type Key"),
    ("fn hint(&self) {}", "fn hint(&self);"),
    ("pub trait Generator", "pub trait Generator: Send"),
];

const HARMLESS: &[(&str, &str)] = &[
    ("pub draws: u64", "pub draws: u64, pub dispatches: u64"),
    ("Lost, ", "Lost, Other, "),
    ("T: Copy", "T: Clone"),
    ("fn hint(&self) {}", "fn hint(&self) {} fn more(&self) {}"),
    (
        "pub enum Cull { Front, Back }",
        "mod moved { pub enum Side { Front, Back } } pub type Cull = moved::Side;",
    ),
];

/// Runs rustc or rustdoc on `source` as the crate `name`.
fn compiles(tool: &str, folder: &Path, name: &str, source: &str, arguments: &str) -> bool {
    fs::write(folder.join(name).with_extension("rs"), source).unwrap();
    let mut command = Command::new(tool);
    command.args([&format!("{name}.rs"), "--edition=2024", "--crate-type=lib"]);
    command.args(arguments.split(' ')).current_dir(folder).env("RUSTC_BOOTSTRAP", "1");
    command.output().unwrap().status.success()
}

#[test]
fn probes_refuse_breaks_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let json = "-Zunstable-options --output-format=json --document-hidden-items";
    assert!(compiles("rustdoc", folder, "library", RELEASE, json));
    let release = crate::read(&folder.join("doc/library.json")).unwrap();
    let probes = format!("use library::*;\n{}", crate::probe::all(&release, &[]).join("\n"));

    let is_compatible = |old: &str, new: &str| {
        assert!(RELEASE.contains(old), "{old}");
        let changed = RELEASE.replacen(old, new, 1);
        assert!(compiles("rustc", folder, "library", &changed, "--emit=metadata"), "{new}");
        let arguments = "--emit=metadata --extern=library=liblibrary.rmeta";
        compiles("rustc", folder, "probes", &probes, arguments)
    };
    assert!(is_compatible("", ""), "{probes}");
    for (old, new) in HARMLESS {
        assert!(is_compatible(old, new), "`{old}` may become `{new}`");
    }
    for (old, new) in BREAKS {
        assert!(!is_compatible(old, new), "`{old}` may not become `{new}`");
    }
}

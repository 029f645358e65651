//! Lists the pages, so that a new one is tested without being named anywhere.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    println!("cargo::rerun-if-changed={}", folder.display());
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}

fn main() -> io::Result<()> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let packages = entries(&root.join("crates")).chain(entries(&root.join("apps")));
    let readmes = packages.chain([root.clone()]).map(|package| package.join("README.md"));
    let pages = readmes.chain(entries(&root.join("docs")));

    let mut modules = String::new();
    for page in pages.filter(|page| page.is_file() && page.extension() == Some("md".as_ref())) {
        let name = page.strip_prefix(&root).map_err(io::Error::other)?.to_string_lossy();
        let name = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_").to_lowercase();
        modules += &format!("#[doc = include_str!({page:?})] mod {name} {{}}\n");
    }
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    fs::write(out.join("pages.rs"), modules)
}

#![doc = include_str!("README.md")]
#![forbid(unsafe_code)]

use include_dir::{Dir, DirEntry, include_dir};

static EMBEDDED: Dir = include_dir!("$CARGO_MANIFEST_DIR/wgsl");

/// The folder that the shaders were read from, on the machine that built this crate.
pub const SOURCE_FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/wgsl");

/// Each shader's contents, after its path from the folder, with `/` between the parts.
pub fn files() -> Vec<(String, &'static [u8])> {
    files_in(&EMBEDDED)
}

fn files_in(folder: &'static Dir) -> Vec<(String, &'static [u8])> {
    let within = |entry: &'static DirEntry| match entry {
        DirEntry::Dir(folder) => files_in(folder),
        DirEntry::File(file) => {
            vec![(file.path().to_string_lossy().replace('\\', "/"), file.contents())]
        }
    };
    folder.entries().iter().flat_map(within).collect()
}

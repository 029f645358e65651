//! Shaders and shorthands that several subjects share.

use std::{fs, path::Path};

use kiln_shader::{Error, ProgramSource, ShaderCache, ShaderProgram, Shaders};
use tempfile::TempDir;

pub(crate) const VERTEX: &str =
    "@vertex fn vs() -> @builtin(position) vec4f { return vec4f(0.0); }\n";

pub(crate) fn build(source: ProgramSource) -> ShaderProgram {
    ShaderCache::default().program(source).unwrap_or_else(|error| panic!("{error}"))
}

pub(crate) fn fail(source: ProgramSource) -> Error {
    ShaderCache::default().program(source).unwrap_err()
}

pub(crate) fn wgsl(text: impl Into<String>) -> ProgramSource {
    ProgramSource::wgsl("test.wgsl", text)
}

/// A compute shader whose workgroup is `width` wide, which makes an expression easy to observe.
pub(crate) fn compute(width: &str) -> String {
    format!("@compute @workgroup_size({width}) fn main() {{}}\n")
}

pub(crate) fn width(program: &ShaderProgram) -> u32 {
    program.workgroup_size().unwrap()[0]
}

/// The last part of the file name, and the line, that an error gives.
pub(crate) fn place(error: &Error) -> (&str, u32) {
    let location = error.location().unwrap_or_else(|| panic!("no location: {error}"));
    (Path::new(&location.file).file_name().unwrap().to_str().unwrap(), location.line)
}

/// A library on disk that is deleted when dropped.
pub(crate) struct Folder {
    pub(crate) dir: TempDir,
    pub(crate) shaders: Shaders,
}

impl Folder {
    pub(crate) fn new(files: &[(&str, &str)]) -> Self {
        let dir = tempfile::tempdir().unwrap();
        let folder = Self { shaders: Shaders::folder(dir.path()), dir };
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.dir.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }
}

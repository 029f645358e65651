//! Shaders and shorthands that several subjects share.

use std::{
    fmt::Display,
    fs,
    path::{Path, PathBuf},
    process::Command,
    thread,
    time::{Duration, Instant},
};

use kiln_shader::{
    Error, Module, ProgramSource, ShaderCache, ShaderProgram, Shaders, desc::Constant,
};
use spirv::Op;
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

#[cfg(feature = "glsl")]
pub(crate) fn glsl_compute(text: &str) -> ProgramSource {
    let text = format!(
        "#version 450
        #extension GL_EXT_nonuniform_qualifier : enable
        #extension GL_EXT_samplerless_texture_functions : enable
        #extension GL_EXT_shader_explicit_arithmetic_types : enable
        {text}"
    );
    ProgramSource::glsl("test.comp", kiln_shader::desc::ShaderStage::Compute, text)
}

/// SPIR-V from its text form.
#[cfg(feature = "glsl")]
pub(crate) fn assemble(text: &str) -> ProgramSource {
    let folder = Folder::new(&[("a.spvasm", text)]);
    let mut assembler = Command::new("spirv-as");
    assembler.args(["--target-env", "vulkan1.1", "a.spvasm"]).current_dir(&folder.dir);
    assert!(assembler.status().expect("spirv-as is on the path").success());
    ProgramSource::spirv("a.spv", fs::read(folder.dir.path().join("out.spv")).unwrap())
}

/// A program with some constants set by name.
pub(crate) fn at<T: Into<Constant> + Copy>(
    program: &ShaderProgram,
    values: &[(&str, T)],
) -> Result<ShaderProgram, Error> {
    let values = Vec::from_iter(values.iter().map(|&(name, value)| (name.into(), value.into())));
    ShaderCache::default().specialize(program, &values)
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

/// The files directly in a folder, sorted.
pub(crate) fn files_in(folder: &Path) -> Vec<PathBuf> {
    let mut files: Vec<_> = fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()).collect();
    files.sort();
    files
}

/// Waits for something that another thread or process will do. The limit only ends a hang.
#[track_caller]
pub(crate) fn wait_until(mut is_done: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_done() {
        assert!(start.elapsed() < Duration::from_secs(120), "it never happened");
        thread::sleep(Duration::from_millis(2));
    }
}

/// A module's instructions, each with its opcode word.
pub(crate) fn instructions(words: &[u32]) -> impl Iterator<Item = &[u32]> {
    let mut rest = &words[5..];
    std::iter::from_fn(move || rest.split_off(..(*rest.first()? >> 16) as usize))
}

/// The operands of each instruction with this opcode.
pub(crate) fn find(words: &[u32], op: Op) -> Vec<&[u32]> {
    instructions(words).filter(|it| it[0] & 0xFFFF == op as u32).map(|it| &it[1..]).collect()
}

/// Has Khronos' validator check each module against Vulkan's rules.
pub(crate) fn validate(program: &ShaderProgram) {
    validate_modules(program.modules());
}

pub(crate) fn validate_modules(modules: &[Module]) {
    let file = tempfile::NamedTempFile::new().unwrap();
    for module in modules {
        fs::write(&file, module.to_bytes()).unwrap();
        let mut validator = Command::new("spirv-val");
        validator.args(["--target-env", "vulkan1.3"]).arg(file.path());
        let output = validator.output().expect("spirv-val is on the path: use `cargo xtask test`");
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    }
}

#[track_caller]
pub(crate) fn assert_says(error: &impl Display, part: &str) {
    assert!(error.to_string().contains(part), "`{part}` is not in: {error}");
}

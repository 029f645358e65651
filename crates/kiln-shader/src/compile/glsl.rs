//! GLSL, through the glslang program.

use std::{
    env,
    ffi::OsString,
    fs, io,
    path::Path,
    process::{Command, Output, Stdio},
};

use super::failure::Failure;
use crate::{
    binary,
    preprocess::{Expanded, Mistake},
};

/// Names the program to run, in place of searching the path.
const PROGRAM_VARIABLE: &str = "KILN_GLSLANG";
const PROGRAM_NAMES: [&str; 2] = ["glslang", "glslangValidator"];
const OUTPUT: &str = "shader.spv";

pub(super) fn compile(source: &Expanded) -> Result<Vec<u32>, Failure> {
    let unavailable = |error: io::Error| Failure::Unavailable(format!("running glslang: {error}"));
    let folder = tempfile::tempdir().map_err(unavailable)?;
    let input = format!("shader.{}", source.language.extension());
    fs::write(folder.path().join(&input), &source.text).map_err(unavailable)?;

    let output = run(folder.path(), &input)?;
    if !output.status.success() {
        let log = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        return Err(first_mistake(&log, &input).map_or_else(
            || Failure::Unavailable(format!("glslang failed ({}): {}", output.status, log.trim())),
            Failure::Rejected,
        ));
    }
    let bytes = fs::read(folder.path().join(OUTPUT)).map_err(unavailable)?;
    binary::words(&bytes)
        .map_err(|problem| Failure::Unavailable(format!("glslang's output: {}", problem.0)))
}

fn run(folder: &Path, input: &str) -> Result<Output, Failure> {
    let programs = match env::var_os(PROGRAM_VARIABLE) {
        Some(program) => vec![program],
        None => PROGRAM_NAMES.map(OsString::from).into(),
    };
    let mut reason = String::new();
    for program in programs {
        // Targeting 1.3 would make ordinary shaders need features that 1.2 does without.
        let result = Command::new(&program)
            .args(["--target-env", "vulkan1.2", "-o"])
            .args([folder.join(OUTPUT), folder.join(input)])
            .stdin(Stdio::null())
            .output();
        match result {
            Ok(output) => return Ok(output),
            Err(error) => reason = format!("{}: {error}", program.display()),
        }
    }
    Err(Failure::Unavailable(format!(
        "GLSL needs glslang on the path, or named by {PROGRAM_VARIABLE} ({reason})"
    )))
}

/// Finds `ERROR: <folder>/<input>:<line>: <message>`, or failing that any error.
fn first_mistake(log: &str, input: &str) -> Option<Mistake> {
    let errors = || log.lines().filter_map(|line| line.strip_prefix("ERROR: "));
    let placed = errors().find_map(|error| {
        let (line, message) = error.split_once(input)?.1.strip_prefix(':')?.split_once(": ")?;
        let message = message.trim_start_matches("'' :").trim().to_owned();
        Some(Mistake { line: Some(line.parse().ok()?), column: None, message })
    });
    placed.or_else(|| errors().next().map(Mistake::unplaced))
}

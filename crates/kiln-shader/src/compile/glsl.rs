//! GLSL, through the glslang program.

use std::{
    env,
    ffi::OsString,
    fs::{self, File},
    io,
    path::Path,
    process::{Child, Command, ExitStatus, Stdio},
    thread,
    time::Duration,
};

use super::failure::Failure;
use crate::{
    binary,
    limits::MAX_COMPILER_BYTES,
    preprocess::{Expanded, Mistake, check_macros, directive},
};

/// Names the program to run, in place of searching the path.
const PROGRAM_VARIABLE: &str = "KILN_GLSLANG";
const PROGRAM_NAMES: [&str; 2] = ["glslang", "glslangValidator"];
const OUTPUT: &str = "shader.spv";
const LOG: &str = "log.txt";

/// How often a running compiler's memory is checked.
const POLL: Duration = Duration::from_millis(3);

pub(super) fn compile(source: &Expanded) -> Result<Vec<u32>, Failure> {
    check_macros(&source.text).map_err(Failure::Rejected)?;
    let input = format!("shader.{}", source.language.extension());
    match compile_text(&source.text, &input) {
        // `#line` hides where in the text a mistake is, so it is looked for again without.
        Err(Failure::Rejected(mistake)) if source.text.lines().any(is_line_directive) => {
            let lines =
                source.text.lines().map(|line| if is_line_directive(line) { "" } else { line });
            match compile_text(&(Vec::from_iter(lines).join("\n") + "\n"), &input) {
                Err(Failure::Rejected(placed)) if placed.message == mistake.message => {
                    Err(Failure::Rejected(placed))
                }
                _ => Err(Failure::Rejected(Mistake::unplaced(mistake.message))),
            }
        }
        result => result,
    }
}

fn is_line_directive(line: &str) -> bool {
    directive(line).is_some_and(|(keyword, _)| keyword == "line")
}

fn compile_text(text: &str, input: &str) -> Result<Vec<u32>, Failure> {
    let folder = tempfile::tempdir().map_err(unavailable)?;
    fs::write(folder.path().join(input), text).map_err(unavailable)?;
    let status = wait(start(folder.path(), input)?)?;
    if !status.success() {
        let log = fs::read(folder.path().join(LOG)).map_err(unavailable)?;
        let log = String::from_utf8_lossy(&log);
        return Err(first_mistake(&log, input).map_or_else(
            || Failure::Unavailable(format!("glslang failed ({status}): {}", log.trim())),
            Failure::Rejected,
        ));
    }
    let bytes = fs::read(folder.path().join(OUTPUT)).map_err(unavailable)?;
    binary::words(&bytes)
        .map_err(|problem| Failure::Unavailable(format!("glslang's output: {}", problem.0)))
}

fn unavailable(error: io::Error) -> Failure {
    Failure::Unavailable(format!("running glslang: {error}"))
}

fn start(folder: &Path, input: &str) -> Result<Child, Failure> {
    let programs = match env::var_os(PROGRAM_VARIABLE) {
        Some(program) => vec![program],
        None => PROGRAM_NAMES.map(OsString::from).into(),
    };
    let mut reason = String::new();
    for program in programs {
        let log = File::create(folder.join(LOG)).map_err(unavailable)?;
        // Targeting 1.3 would make ordinary shaders need features that 1.2 does without.
        let started = Command::new(&program)
            .args(["--target-env", "vulkan1.2", "-o"])
            .args([folder.join(OUTPUT), folder.join(input)])
            .stdin(Stdio::null())
            .stdout(log.try_clone().map_err(unavailable)?)
            .stderr(log)
            .spawn();
        match started {
            Ok(child) => return Ok(child),
            Err(error) => reason = format!("{}: {error}", program.display()),
        }
    }
    Err(Failure::Unavailable(format!(
        "GLSL needs glslang on the path, or named by {PROGRAM_VARIABLE} ({reason})"
    )))
}

/// Waits for the compiler, and stops one that takes too much memory where the system tells.
fn wait(mut child: Child) -> Result<ExitStatus, Failure> {
    while let Some(bytes) = resident_bytes(&child) {
        if bytes > MAX_COMPILER_BYTES {
            child.kill().and_then(|()| child.wait()).map_err(unavailable)?;
            let message = format!("glslang needs more than {MAX_COMPILER_BYTES} bytes of memory");
            return Err(Failure::Rejected(Mistake::unplaced(message)));
        }
        thread::sleep(POLL);
    }
    child.wait().map_err(unavailable)
}

/// `None` once the process has ended, and on any system but Linux.
fn resident_bytes(child: &Child) -> Option<usize> {
    let path = cfg!(target_os = "linux").then(|| format!("/proc/{}/status", child.id()))?;
    let status = fs::read_to_string(path).ok()?;
    let kilobytes = status.split_once("VmRSS:")?.1.split_whitespace().next()?;
    kilobytes.parse::<usize>().ok()?.checked_mul(1024)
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

//! GLSL, through the glslang program.

use super::{
    failure::Failure,
    tool::{Run, Tool},
};
use crate::preprocess::{Expanded, Mistake, check_macros, directive};

const GLSLANG: Tool =
    Tool { languages: "GLSL", names: &["glslang", "glslangValidator"], variable: "KILN_GLSLANG" };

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
    let run = Run::new(&GLSLANG)?;
    // Targeting 1.3 would make ordinary shaders need features that 1.2 does without.
    let arguments = ["--target-env".into(), "vulkan1.2".into(), run.write(input, text)?.into()];
    run.compile(&arguments, |log| first_mistake(log, input))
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

//! Slang and HLSL, through the slangc program.

use std::{ffi::OsString, path::Path};

use kiln_desc::ShaderStage;
use spirv::{Op, SourceLanguage};

use super::{
    failure::Failure,
    tool::{Run, Tool},
};
use crate::{
    binary::{Editor, Parsed},
    preprocess::{Bundle, BundledFile, Expanded, Mistake},
    source::Language,
};

const SLANGC: Tool =
    Tool { languages: "Slang or HLSL", names: &["slangc"], variable: "KILN_SLANGC" };
const DEPENDENCIES: &str = "dependencies.txt";

/// Drivers optimise for themselves. Unused resources are kept so that reflection can name them.
const OPTIONS: [&str; 5] =
    ["-target", "spirv", "-O0", "-fvk-use-entrypoint-name", "-preserve-params"];

/// One module with every entry point.
pub(super) fn compile(source: &Expanded, bundle: &Bundle) -> Result<Vec<u32>, Failure> {
    let run = Run::new(&SLANGC)?;
    let write = |file: &BundledFile| run.write(&file.path, &source.text[file.bytes.clone()]);
    let paths = bundle.files.iter().map(write).collect::<Result<Vec<_>, _>>()?;

    let mut arguments = Vec::from_iter(paths.into_iter().take(1).map(OsString::from));
    if let Language::Hlsl(Some(stage)) = source.language {
        let stage = stage_name(stage).ok_or_else(|| {
            Failure::Unavailable(format!("Kiln has no name for the {stage} stage in HLSL"))
        })?;
        arguments.extend(["-entry", "main", "-stage", stage].map(OsString::from));
    }
    arguments.extend(OPTIONS.map(OsString::from));
    arguments.extend(bundle.defines.iter().map(|define| format!("-D{define}").into()));
    for folder in bundle.search_folders() {
        arguments.extend(["-I".into(), run.folder().join(folder).into()]);
    }
    arguments.extend(["-depfile".into(), run.folder().join(DEPENDENCIES).into()]);

    let words = run.compile(&arguments, |log| first_mistake(log, bundle))?;
    let dependencies = run.read(DEPENDENCIES)?;
    if let Some(file) = outside(&String::from_utf8_lossy(&dependencies), run.folder()) {
        let message = format!(
            "`{file}` is outside the shader library, so a cache cannot tell when it changes"
        );
        return Err(Failure::Rejected(Mistake::unplaced(message)));
    }
    hide_language(&words)
        .map_err(|problem| Failure::Unavailable(format!("slangc's output: {}", problem.0)))
}

fn stage_name(stage: ShaderStage) -> Option<&'static str> {
    Some(match stage {
        ShaderStage::Vertex => "vertex",
        ShaderStage::TessControl => "hull",
        ShaderStage::TessEvaluation => "domain",
        ShaderStage::Geometry => "geometry",
        ShaderStage::Fragment => "fragment",
        ShaderStage::Compute => "compute",
        ShaderStage::Task => "amplification",
        ShaderStage::Mesh => "mesh",
        _ => return None,
    })
}

/// The first path in a Makefile rule that is not under `folder`, whose own name is unique.
fn outside(rule: &str, folder: &Path) -> Option<String> {
    let (unique, rule) = (folder.file_name()?.to_str()?, rule.replace("\\ ", "\0"));
    let mut paths = rule.split_ascii_whitespace().filter(|&it| it != "\\");
    paths.find(|path| !path.contains(unique)).map(|path| path.replace('\0', " "))
}

/// Tools and drivers from before 2024 refuse a module that says it was written in Slang.
fn hide_language(words: &[u32]) -> Parsed<Vec<u32>> {
    Editor::edit(words, |editor| {
        for (index, it) in
            editor.instructions.iter().enumerate().filter(|(_, it)| it.op == Op::Source)
        {
            editor.put(
                index,
                Op::Source,
                &[&[SourceLanguage::Unknown as u32], it.rest(1)].concat(),
            );
        }
        Ok(())
    })
}

fn first_mistake(log: &str, bundle: &Bundle) -> Option<Mistake> {
    let placed = |path: &str, line: &str, column: Option<u32>, message: String| Mistake {
        line: line.parse().ok().and_then(|line| bundle.line_in_text(path, line)),
        column,
        message,
    };
    let mut lines = log.lines();
    while let Some(line) = lines.next() {
        // Until 2026: `path(line): error 30015: message`.
        if let Some((place, error)) = line.split_once("): error ") {
            let (path, number) = place.rsplit_once('(')?;
            return Some(placed(path, number, None, error.split_once(": ")?.1.to_owned()));
        }
        // Since: `error[E30015]: message`, then `--> path:line:column`, then the marked line.
        if line.starts_with("error") || line.starts_with("fatal error") {
            let summary = line.split_once(": ")?.1;
            let Some(place) = lines.next().and_then(|it| it.trim_start().strip_prefix("--> "))
            else {
                return Some(Mistake::unplaced(summary));
            };
            let marked = lines.take(3).filter_map(|it| it.trim_start().strip_prefix('|'));
            let detail = marked.filter_map(|it| it.trim().strip_prefix('^')).next();
            let detail =
                detail.map(|it| it.trim_start_matches('^').trim()).filter(|it| !it.is_empty());
            let (rest, column) = place.rsplit_once(':')?;
            let (path, number) = rest.rsplit_once(':')?;
            let message = match detail {
                Some(detail) if detail.contains(summary) => detail.to_owned(),
                Some(detail) => format!("{summary}: {detail}"),
                None => summary.to_owned(),
            };
            return Some(placed(path, number, column.parse().ok(), message));
        }
    }
    None
}

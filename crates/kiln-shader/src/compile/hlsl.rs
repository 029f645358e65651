//! HLSL to DXIL, through the compiler that the cache was given.

use super::failure::Failure;
use crate::{
    dxil::{CompileFailure, HlslCompiler, HlslSource},
    preprocess::{Bundle, Expanded, Mistake},
    source::Language,
};

/// A container for each entry point.
pub(crate) fn compile_hlsl(
    compiler: &dyn HlslCompiler,
    source: &Expanded,
) -> Result<Vec<Vec<u8>>, Failure> {
    let (Language::Hlsl(stage), Some(bundle)) = (source.language, &source.bundle) else {
        return Err(Failure::Rejected(Mistake::unplaced("this is no HLSL")));
    };
    let files = bundle.files.iter().map(|it| (it.path.as_str(), &source.text[it.bytes.clone()]));
    let source = HlslSource {
        stage,
        files: files.collect(),
        search_folders: bundle.search_folders().collect(),
        defines: &bundle.defines,
    };
    compiler.compile(&source).map_err(|failure| match failure {
        CompileFailure::Rejected(log) => Failure::Rejected(
            first_mistake(&log, bundle).unwrap_or_else(|| Mistake::unplaced(log.trim())),
        ),
        CompileFailure::Unavailable(reason) => Failure::Unavailable(reason),
    })
}

/// Reads `path:line:column: error: message`.
fn first_mistake(log: &str, bundle: &Bundle) -> Option<Mistake> {
    log.lines().find_map(|line| {
        let (place, message) =
            line.split_once(": error: ").or(line.split_once(": fatal error: "))?;
        let (rest, column) = place.rsplit_once(':')?;
        let (path, line) = rest.rsplit_once(':')?;
        Some(Mistake {
            line: bundle.line_in_text(&HlslSource::normalize(path), line.parse().ok()?),
            column: column.parse().ok(),
            message: message.to_owned(),
        })
    })
}

//! Preprocessed text, and the way back from it to the user's files.

use std::{collections::BTreeMap, sync::Arc};

use super::bundle::Bundle;
use crate::{
    error::{Error, Location, Result},
    hash::ContentHash,
    limits::MAX_SOURCE_BYTES,
    source::Language,
};

/// How much of a line an error shows.
const EXCERPT_CHARS: usize = 160;

/// A line of one of the user's files.
#[derive(Clone, Debug)]
pub(super) struct Origin {
    pub(super) file: Arc<str>,
    pub(super) line: u32,
}

impl Origin {
    pub(super) fn location(&self) -> Location {
        Location { file: self.file.to_string(), line: self.line, column: None }
    }

    pub(super) fn error(&self, message: impl Into<String>) -> Error {
        Error::Compile { location: self.location(), message: message.into() }
    }
}

/// What a compiler rejected, placed in the expanded text. Equal texts have equal mistakes,
/// whichever files they came from, so it can be cached.
#[derive(Clone, Debug)]
pub(crate) struct Mistake {
    /// From 1.
    pub(crate) line: Option<u32>,
    pub(crate) column: Option<u32>,
    pub(crate) message: String,
}

impl Mistake {
    /// A mistake in the shader as a whole.
    pub(crate) fn unplaced(message: impl Into<String>) -> Self {
        Self { line: None, column: None, message: message.into() }
    }
}

/// All that a compiler is given.
#[derive(Clone, Debug)]
pub(crate) struct Expanded {
    pub(crate) language: Language,
    pub(crate) text: String,
    /// WGSL overrides that a define or a pipeline has given a value.
    pub(crate) fixed_overrides: BTreeMap<String, f64>,
    /// Set if the text is several files, one after another.
    pub(crate) bundle: Option<Bundle>,
    root: Arc<str>,
    origins: Vec<Origin>,
    /// Errors that only count if the compiler reaches their line.
    deferred: BTreeMap<u32, Error>,
}

impl Expanded {
    pub(super) fn new(language: Language, root: Arc<str>) -> Self {
        Self {
            language,
            text: String::new(),
            fixed_overrides: BTreeMap::new(),
            bundle: None,
            root,
            origins: Vec::new(),
            deferred: BTreeMap::new(),
        }
    }

    /// What errors call the file that it started from.
    pub(crate) fn file(&self) -> &str {
        &self.root
    }

    /// Adds a line made of `pieces`.
    pub(super) fn push<'a>(
        &mut self,
        pieces: impl IntoIterator<Item = &'a str>,
        origin: &Origin,
    ) -> Result<()> {
        for piece in pieces.into_iter().chain(["\n"]) {
            if self.text.len() + piece.len() > MAX_SOURCE_BYTES {
                let (file, what) = (self.root.to_string(), "bytes once expanded");
                return Err(Error::Limit { file, what, limit: MAX_SOURCE_BYTES });
            }
            self.text.push_str(piece);
        }
        self.origins.push(origin.clone());
        Ok(())
    }

    /// Adds a line that the compiler will reject, to be reported as `error`.
    pub(super) fn push_deferred(&mut self, error: Error, origin: &Origin) -> Result<()> {
        // glslang places an `#error` that has no text on the line after.
        self.push(["#error deferred"], origin)?;
        self.deferred.insert(self.origins.len() as u32, error);
        Ok(())
    }

    pub(super) fn line_count(&self) -> u32 {
        self.origins.len() as u32
    }

    pub(super) fn lines(&self) -> impl Iterator<Item = (&str, &Origin)> {
        self.text.lines().zip(&self.origins)
    }

    /// Where the byte at `offset` came from.
    pub(super) fn origin_at(&self, offset: usize) -> Option<&Origin> {
        self.origins.get(self.text.get(..offset)?.matches('\n').count())
    }

    /// Equal for shaders that compile to the same thing.
    pub(crate) fn hash(&self) -> ContentHash {
        let overrides = format!("{:?}", self.fixed_overrides);
        let layout = Vec::from_iter(self.bundle.iter().flat_map(Bundle::layout));
        let parts = [self.language.extension(), &self.text, &overrides];
        ContentHash::of_all(parts.into_iter().chain(layout.iter().map(String::as_str)))
    }

    /// Places a compiler's complaint in the user's files.
    pub(crate) fn error(&self, mistake: &Mistake) -> Error {
        if let Some(deferred) = mistake.line.and_then(|line| self.deferred.get(&line)) {
            return deferred.clone();
        }
        // A shader that ends too soon is faulted just past its last line.
        let placed = mistake.line.and_then(|line| self.lines().take(line as usize).last());
        let Some((text, origin)) = placed else {
            return Origin { file: self.root.clone(), line: 1 }.error(&mistake.message);
        };
        let excerpt: String = text.trim().chars().take(EXCERPT_CHARS).collect();
        Error::Compile {
            location: Location { column: mistake.column, ..origin.location() },
            message: format!("{}\n    {excerpt}", mistake.message),
        }
    }
}

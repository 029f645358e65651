//! Finding imported files, and remembering the chain that led to each.

use std::{collections::HashMap, path::PathBuf, rc::Rc, sync::Arc};

use super::{
    comments::blank_comments,
    expanded::Origin,
    glsl_lines::{self, LogicalLine},
    rules::Rules,
};
use crate::{
    error::{Error, Result},
    limits::{MAX_IMPORT_DEPTH, MAX_IMPORTED_BYTES, MAX_IMPORTS},
    source::{FileName, Language, Shaders, decode},
};

const ZERO_WIDTH_SPACE: char = '\u{200B}';

/// How a file's comments are found.
#[derive(Clone, Copy)]
enum Syntax {
    /// WGSL, and GLSL as the first release read it.
    ByLine(Language),
    Glsl {
        continues_comments: bool,
    },
    /// They are left for the compiler.
    Untouched,
}

/// A file's text, without its comments if Kiln preprocesses it.
pub(crate) struct SourceFile {
    pub(super) name: FileName,
    /// What errors call it.
    pub(super) path: Arc<str>,
    code: String,
    /// As it is at the file's end. The files that it imports start with this.
    syntax: Syntax,
}

impl SourceFile {
    pub(crate) fn new(
        name: FileName,
        path: &str,
        bytes: &[u8],
        language: Language,
        rules: Rules,
    ) -> Result<Self> {
        let syntax = match (language, rules) {
            (Language::Glsl(_), Rules::Current) => Syntax::Glsl { continues_comments: true },
            _ if language.is_slang_or_hlsl() => Syntax::Untouched,
            _ => Syntax::ByLine(language),
        };
        Self::read(name, path, bytes, syntax)
    }

    fn read(name: FileName, path: &str, bytes: &[u8], mut syntax: Syntax) -> Result<Self> {
        let (path, text) = (Arc::<str>::from(path), decode(bytes));
        let code = match &mut syntax {
            Syntax::Untouched => return Ok(Self { name, path, code: text, syntax }),
            Syntax::ByLine(language) => blank_comments(&text, *language),
            Syntax::Glsl { continues_comments } => {
                glsl_lines::blank_comments(&text, continues_comments)
            }
        };
        let code = code.map_err(|line| {
            Origin { file: path.clone(), line }.error("this comment is never closed")
        })?;
        let file = Self { name, path, code, syntax };
        file.lines().try_for_each(|(line, origin)| check_characters(line, &origin))?;
        Ok(file)
    }

    pub(super) fn lines(&self) -> impl Iterator<Item = (&str, Origin)> {
        let lines = self.code.lines().zip(1..);
        lines.map(|(text, line)| (text.trim_end(), self.origin(line)))
    }

    pub(super) fn text(&self) -> &str {
        &self.code
    }

    /// GLSL's lines, as glslang divides them.
    pub(super) fn logical_lines(&self) -> impl Iterator<Item = LogicalLine<'_>> {
        glsl_lines::logical_lines(&self.code)
    }

    pub(super) fn origin(&self, line: u32) -> Origin {
        Origin { file: self.path.clone(), line }
    }

    pub(super) fn start(&self) -> Origin {
        self.origin(1)
    }
}

/// The files that are being expanded.
pub(super) struct Imports<'a> {
    library: &'a Shaders,
    /// Outermost first.
    chain: Vec<FileName>,
    /// Each file is read once, however often it is imported.
    read: HashMap<(Option<usize>, PathBuf), Rc<SourceFile>>,
    followed: usize,
    entered_bytes: usize,
}

impl<'a> Imports<'a> {
    pub(super) fn new(library: &'a Shaders) -> Self {
        Self { library, chain: Vec::new(), read: HashMap::new(), followed: 0, entered_bytes: 0 }
    }

    pub(super) fn enter(&mut self, file: &SourceFile) -> Result<()> {
        if self.chain.len() == MAX_IMPORT_DEPTH {
            let file = self.names().join(" -> ");
            return Err(Error::Limit { file, what: "levels of imports", limit: MAX_IMPORT_DEPTH });
        }
        self.entered_bytes += file.code.len();
        if self.entered_bytes > MAX_IMPORTED_BYTES {
            let (file, what) = (file.path.to_string(), "bytes of imports");
            return Err(Error::Limit { file, what, limit: MAX_IMPORTED_BYTES });
        }
        self.chain.push(file.name.clone());
        Ok(())
    }

    pub(super) fn leave(&mut self) {
        self.chain.pop();
    }

    /// Reads the file that `argument`, a quoted path in `importer`, names.
    pub(super) fn find(
        &mut self,
        importer: &SourceFile,
        argument: &str,
        at: &Origin,
    ) -> Result<Rc<SourceFile>> {
        self.followed += 1;
        if self.followed > MAX_IMPORTS {
            return Err(Error::Limit {
                file: at.file.to_string(),
                what: "imports",
                limit: MAX_IMPORTS,
            });
        }
        let path = unquote(argument).ok_or_else(|| at.error("expected a file name in quotes"))?;
        let mut candidates =
            importer.name.import_candidates(path, self.library.folder_count()).peekable();
        if candidates.peek().is_none() {
            return Err(at.error(Error::OutsideLibrary { name: path.into() }.to_string()));
        }
        for name in candidates {
            let identity = self.library.file_identity(&name);
            if let Some(file) = self.read.get(&identity) {
                return Ok(file.clone());
            }
            if let Some(bytes) = self.library.read(&name).map_err(|e| at.error(e.to_string()))? {
                let path = self.library.path(&name).display().to_string();
                let file = SourceFile::read(name, &path, &bytes, importer.syntax)?;
                return Ok(self.read.entry(identity).or_insert(file.into()).clone());
            }
        }
        Err(Error::MissingImport {
            location: at.location(),
            name: path.into(),
            chain: self.names(),
        })
    }

    /// How many times `file` is being expanded at this moment.
    pub(super) fn times_open(&self, file: &SourceFile) -> usize {
        self.chain.iter().filter(|name| **name == file.name).count()
    }

    /// The error for importing `file` while it is open.
    pub(super) fn cycle(&self, file: &SourceFile, at: &Origin) -> Error {
        let mut chain = self.names();
        chain.push(file.name.as_str().to_owned());
        // One lap is enough to show the cycle.
        let lap = (1..chain.len()).find(|&end| chain[..end].contains(&chain[end]));
        chain.truncate(lap.map_or(chain.len(), |end| end + 1));
        Error::ImportCycle { location: at.location(), chain }
    }

    fn names(&self) -> Vec<String> {
        self.chain.iter().map(|name| name.as_str().to_owned()).collect()
    }
}

/// An editor hides these characters, and glslang would silently stop reading at a NUL.
fn check_characters(code: &str, at: &Origin) -> Result<()> {
    let is_invisible = |c: &char| c.is_control() && !c.is_whitespace() || *c == ZERO_WIDTH_SPACE;
    if code.contains(char::REPLACEMENT_CHARACTER) {
        return Err(at.error("this line is not Unicode: save the file as UTF-8"));
    }
    match code.chars().find(is_invisible).map(u32::from) {
        Some(c) => {
            Err(at.error(format!("this line has the invisible character U+{c:04X}: remove it")))
        }
        None => Ok(()),
    }
}

fn unquote(argument: &str) -> Option<&str> {
    let argument = argument.strip_suffix(';').unwrap_or(argument).trim_end();
    let between = |open, close| argument.strip_prefix(open)?.strip_suffix(close);
    between('"', '"').or_else(|| between('<', '>')).filter(|path| !path.is_empty())
}

//! The error of every shader operation.

use std::{fmt, io, path::Path, sync::Arc};

use super::link::LinkError;
use crate::reflect::ReflectError;

/// The result of a shader operation.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A place in one of the user's files.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The file's path, or its name if it is not on disk.
    pub file: String,
    /// The line, from 1.
    pub line: u32,
    /// The character within the line, from 1, when the compiler gives one.
    pub column: Option<u32>,
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)?;
        self.column.map_or(Ok(()), |column| write!(f, ":{column}"))
    }
}

/// Why a shader could not be read, compiled, reflected or linked.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file or folder could not be read.
    #[error("cannot read {file}: {cause}")]
    Read {
        /// Its path.
        file: String,
        /// What the system said.
        cause: Arc<io::Error>,
    },
    /// A name leads out of its library.
    #[error("`{name}` is outside the shader library: use a relative path that stays within it")]
    OutsideLibrary {
        /// The name as written.
        name: String,
    },
    /// A file's extension names no language.
    #[error(
        "{file}: unknown kind of shader; name it .wgsl, .slang, .hlsl, .spv, .dxil, or for GLSL \
         .vert, .tesc, .tese, .geom, .frag or .comp"
    )]
    UnknownLanguage {
        /// The file.
        file: String,
    },
    /// A define cannot be written into a shader.
    #[error("cannot define `{name}`: the name must be an identifier and the value a single line")]
    InvalidDefine {
        /// The define's name.
        name: String,
    },
    /// The source has a mistake.
    #[error("{location}: {message}")]
    Compile {
        /// Where it is.
        location: Location,
        /// What it is, followed by the line that has it.
        message: String,
    },
    /// An import names no file.
    #[error("{location}: cannot find `{name}` (imported by {})", chain.join(" -> "))]
    MissingImport {
        /// The import.
        location: Location,
        /// The name as written.
        name: String,
        /// The files that led here, outermost first.
        chain: Vec<String>,
    },
    /// A file imports itself, perhaps through others.
    #[error(
        "{location}: import cycle {}; move what they share to a file of its own",
        chain.join(" -> ")
    )]
    ImportCycle {
        /// The import that closes the cycle.
        location: Location,
        /// The files that led here, outermost first, ending with the repeated one.
        chain: Vec<String>,
    },
    /// One of the [`limits`](crate::limits) was exceeded.
    #[error("{file}: more than {limit} {what}")]
    Limit {
        /// The file.
        file: String,
        /// What there was too much of.
        what: &'static str,
        /// How much is allowed.
        limit: usize,
    },
    /// The shader was not compiled ahead of time, and cannot be compiled now.
    #[error("cannot compile {file}: {reason}")]
    NoCompiler {
        /// The file.
        file: String,
        /// What is missing, and how to get it.
        reason: String,
    },
    /// SPIR-V is malformed.
    #[error("{file}: invalid SPIR-V: {problem}")]
    InvalidSpirv {
        /// The file.
        file: String,
        /// What is wrong with it.
        problem: String,
    },
    /// An entry point is for a stage that Kiln does not have.
    #[error(
        "{file}: `{entry_point}` is for the {stage} stage; Kiln has vertex, tessellation, \
         geometry, fragment and compute stages"
    )]
    UnsupportedStage {
        /// The file.
        file: String,
        /// The entry point.
        entry_point: String,
        /// SPIR-V's name for the stage.
        stage: String,
    },
    /// The stages do not make a program.
    #[error("program `{program}`: {problem}")]
    Link {
        /// The program's name.
        program: String,
        /// What does not fit.
        problem: LinkError,
    },
    /// A folder cannot be watched for changes.
    #[error("cannot watch {folder}: {reason}")]
    Watch {
        /// The folder.
        folder: String,
        /// What the system said.
        reason: String,
    },
    /// A program is not valid at the values that a pipeline gives its constants.
    #[error("program `{program}`: {problem}")]
    Constants {
        /// The program's name.
        program: String,
        /// The values, and what goes wrong at them.
        problem: String,
    },
    /// DXIL is malformed, or is for a stage that Kiln does not run on Direct3D 12.
    #[error("{file}: unusable DXIL: {problem}")]
    InvalidDxil {
        /// The file.
        file: String,
        /// What is wrong with it.
        problem: String,
    },
    /// A valid shader uses something that cannot be translated to DXIL.
    #[error("cannot translate {file} to DXIL: {problem}")]
    Translation {
        /// The program and its entry point.
        file: String,
        /// What the translator or the compiler said.
        problem: String,
    },
}

impl Error {
    /// The file and line at fault, for mistakes in source text.
    pub fn location(&self) -> Option<&Location> {
        match self {
            Self::Compile { location, .. }
            | Self::MissingImport { location, .. }
            | Self::ImportCycle { location, .. } => Some(location),
            _ => None,
        }
    }

    pub(crate) fn spirv(file: &str, problem: impl Into<ReflectError>) -> Self {
        let file = file.to_owned();
        match problem.into() {
            ReflectError::Malformed(problem) => Self::InvalidSpirv { file, problem: problem.0 },
            ReflectError::UnsupportedStage { entry_point, stage } => {
                Self::UnsupportedStage { file, entry_point, stage }
            }
        }
    }

    pub(crate) fn read(path: &Path, cause: io::Error) -> Self {
        Self::Read { file: path.display().to_string(), cause: Arc::new(cause) }
    }
}

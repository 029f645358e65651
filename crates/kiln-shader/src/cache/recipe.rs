//! A source with its files read: all that decides what it compiles to.

use std::io;

use super::modules::{Compilation, ModuleCache};
use crate::{
    compile::EARLIER_REVISIONS,
    error::{Error, Result},
    hash::ContentHash,
    module::Module,
    preprocess::{self, Expanded, Rules, SourceFile},
    program::Sources,
    source::{Content, Defines, FileName, Language, Part, ProgramSource, check_size},
};

pub(super) struct Recipe<'a> {
    pub(super) source: &'a ProgramSource,
    /// What errors call each part, and what is in it.
    parts: Vec<(String, Contents)>,
}

enum Contents {
    Text(Expanded),
    Modules(Vec<Module>),
}

#[derive(Default)]
pub(super) struct Compiled {
    /// The entry points of each part.
    pub(super) offered: Vec<Vec<Module>>,
    pub(super) compilations: Vec<Compilation>,
    /// Whether some of it is an earlier version's output.
    is_outdated: bool,
}

impl<'a> Recipe<'a> {
    pub(super) fn read(source: &'a ProgramSource) -> Result<Self> {
        let read = |part| read_part(part, &source.defines, Rules::Current);
        Ok(Self { source, parts: source.parts.iter().map(read).collect::<Result<_>>()? })
    }

    /// Changes whenever the files do, comments aside.
    pub(super) fn fingerprint(&self) -> ContentHash {
        let hashes = self.parts.iter().flat_map(|(_, contents)| match contents {
            Contents::Text(text) => vec![text.hash()],
            Contents::Modules(modules) => modules.iter().map(Module::hash).collect(),
        });
        ContentHash::of_all(hashes.map(|hash| *hash.as_bytes()))
    }

    /// What errors call the part at `index`.
    pub(super) fn file(&self, index: usize) -> &str {
        self.parts.get(index).map_or("", |(file, _)| file)
    }

    pub(super) fn compile(&self, cache: &ModuleCache) -> Result<Compiled> {
        let mut compiled = Compiled::default();
        for (part, (_, contents)) in self.source.parts.iter().zip(&self.parts) {
            let modules = match contents {
                Contents::Modules(modules) => cache.share(modules.clone()),
                Contents::Text(text) => {
                    let (modules, compilation) = match cache.compile(text) {
                        Err(error @ Error::NoCompiler { .. }) => {
                            compiled.is_outdated = true;
                            self.load_outdated(part, cache).ok_or(error)?
                        }
                        result => result?,
                    };
                    compiled.compilations.push(compilation);
                    modules
                }
            };
            compiled.offered.push(modules);
        }
        Ok(compiled)
    }

    /// What an earlier version of Kiln stored for `part`. With no compiler, that is the best there is.
    fn load_outdated(
        &self,
        part: &Part,
        cache: &ModuleCache,
    ) -> Option<(Vec<Module>, Compilation)> {
        EARLIER_REVISIONS.iter().find_map(|revision| {
            match read_part(part, &self.source.defines, revision.rules).ok()?.1 {
                Contents::Text(text) => cache.load(revision.key(&text)),
                Contents::Modules(_) => None,
            }
        })
    }

    /// What the texts add to the `selected` modules, each of which has the index of its part.
    pub(super) fn sources(&self, compiled: &Compiled, selected: &[(usize, Module)]) -> Sources {
        let mut sources = Sources::default();
        for (index, (_, contents)) in self.parts.iter().enumerate() {
            let Contents::Text(text) = contents else { continue };
            sources.bindings.extend(text.declared_bindings());
            // Older SPIR-V hides some overrides that it uses. Setting one must not pass in silence.
            if !compiled.is_outdated {
                sources.constants.extend(text.declared_constants());
            }
            for (_, module) in selected.iter().filter(|(part, _)| *part == index) {
                if !module.reflection().compiled_overrides.is_empty() {
                    sources.set_text(module.stage(), text.clone());
                }
            }
        }
        sources
    }
}

fn read_part(part: &Part, defines: &Defines, rules: Rules) -> Result<(String, Contents)> {
    let read;
    let (name, file, language, bytes) = match &part.content {
        Content::Inline(language, bytes) => {
            check_size(&part.name, Some(*language), bytes.len())?;
            (FileName::label(&part.name), part.name.clone(), *language, &bytes[..])
        }
        Content::File => {
            let name = FileName::new(&part.name)
                .ok_or_else(|| Error::OutsideLibrary { name: part.name.clone() })?;
            let path = part.library.path(&name);
            let file = path.display().to_string();
            let language = Language::of_file(name.as_str())
                .ok_or_else(|| Error::UnknownLanguage { file: file.clone() })?;
            let missing =
                || Error::read(&path, io::Error::new(io::ErrorKind::NotFound, "no such file"));
            read = part.library.read(&name)?.ok_or_else(missing)?;
            (name, file, language, &read[..])
        }
    };
    let contents = if language == Language::Dxil {
        Contents::Modules(vec![Module::parse_dxil(&file, bytes)?])
    } else if language == Language::Spirv {
        Contents::Modules(Module::parse_bytes(&file, bytes)?)
    } else {
        let root = SourceFile::new(name, &file, bytes, language, rules)?;
        Contents::Text(preprocess::expand(&part.library, &root, language, defines, rules)?)
    };
    Ok((file, contents))
}

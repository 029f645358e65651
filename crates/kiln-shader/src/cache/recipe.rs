//! A source with its files read: all that decides what it compiles to.

use std::io;

use super::modules::{Compilation, ModuleCache};
use crate::{
    ContentHash, Error, Language, Module, ProgramSource, Result,
    limits::check_size,
    preprocess::{self, Expanded, SourceFile},
    source::{Content, Defines, FileName, Part},
};

pub(super) struct Recipe {
    /// What errors call each part, and what is in it.
    parts: Vec<(String, Ingredient)>,
}

enum Ingredient {
    Text(Expanded),
    Modules(Vec<Module>),
}

#[derive(Default)]
pub(super) struct Compiled {
    /// The entry points of each part.
    pub(super) offered: Vec<Vec<Module>>,
    pub(super) compilations: Vec<Compilation>,
}

impl Recipe {
    pub(super) fn read(source: &ProgramSource) -> Result<Self> {
        let parts = source.parts.iter().map(|part| read_part(part, &source.defines));
        Ok(Self { parts: parts.collect::<Result<_>>()? })
    }

    /// Changes whenever the files do, comments aside.
    pub(super) fn fingerprint(&self) -> ContentHash {
        let hashes = self.parts.iter().flat_map(|(_, ingredient)| match ingredient {
            Ingredient::Text(text) => vec![text.hash()],
            Ingredient::Modules(modules) => modules.iter().map(Module::hash).collect(),
        });
        ContentHash::of_all(hashes.map(|hash| *hash.as_bytes()))
    }

    /// What errors call the part at `index`.
    pub(super) fn file(&self, index: usize) -> &str {
        self.parts.get(index).map_or("", |(file, _)| file)
    }

    pub(super) fn compile(&self, cache: &ModuleCache) -> Result<Compiled> {
        let mut compiled = Compiled::default();
        for (file, ingredient) in &self.parts {
            compiled.offered.push(match ingredient {
                Ingredient::Modules(modules) => cache.share(modules.clone()),
                Ingredient::Text(text) => {
                    let (modules, compilation) = cache.compile(file, text)?;
                    compiled.compilations.push(compilation);
                    modules
                }
            });
        }
        Ok(compiled)
    }
}

fn read_part(part: &Part, defines: &Defines) -> Result<(String, Ingredient)> {
    let contents;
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
            contents = part.library.read(&name)?.ok_or_else(missing)?;
            (name, file, language, &contents[..])
        }
    };
    let ingredient = if language == Language::Spirv {
        Ingredient::Modules(Module::parse_bytes(&file, bytes)?)
    } else {
        let root = SourceFile::new(name, &file, bytes, language)?;
        Ingredient::Text(preprocess::expand(&part.library, &root, language, defines)?)
    };
    Ok((file, ingredient))
}

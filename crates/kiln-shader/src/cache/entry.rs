//! One build of a program, with what it takes to tell whether its files have changed.

use std::sync::Arc;

use super::{
    modules::{Compilation, ModuleCache},
    recipe::Recipe,
};
use crate::{
    error::{Error, Location, Result},
    hash::ContentHash,
    program::{Identity, ShaderProgram, select},
    source::ProgramSource,
};

#[derive(Clone)]
pub(super) struct Entry {
    source: ProgramSource,
    pub(super) program: ShaderProgram,
    fingerprint: ContentHash,
    /// The error that the last reload reported.
    reported: Option<String>,
    _compilations: Vec<Compilation>,
}

impl Entry {
    pub(super) fn build(source: ProgramSource, modules: &ModuleCache) -> Result<Self> {
        let _span = tracing::debug_span!("build program", name = source.name()).entered();
        Self::link(Identity::new(source.name()), &Recipe::read(&source)?, modules)
    }

    fn link(identity: Arc<Identity>, recipe: &Recipe, modules: &ModuleCache) -> Result<Self> {
        let (source, compiled) = (recipe.source, recipe.compile(modules)?);
        let program = select(&source.parts, &compiled.offered)
            .and_then(|selected| {
                let sources = recipe.sources(&compiled, &selected);
                let modules = selected.into_iter().map(|(_, module)| module).collect();
                ShaderProgram::link_as(identity, modules, sources)
            })
            .map_err(|problem| Error::Link { program: source.name().to_owned(), problem })?;
        Ok(Self {
            source: source.clone(),
            program,
            fingerprint: recipe.fingerprint(),
            reported: None,
            _compilations: compiled.compilations,
        })
    }

    /// The entry that follows this one, if any does, and what there is to report of it.
    pub(super) fn reload(
        &self,
        modules: &ModuleCache,
    ) -> Option<(Self, Option<Result<ShaderProgram>>)> {
        self.source.parts.iter().find(|part| part.library.roots().next().is_some())?;
        Some(match self.rebuild(modules) {
            Ok(None) => {
                (self.reported.as_ref().map(|_| Self { reported: None, ..self.clone() })?, None)
            }
            // Its holders are told nothing, so the build that they hold stays the latest.
            Ok(Some(next)) if next.program.is_equivalent(&self.program) => {
                (Self { program: self.program.clone(), ..next }, None)
            }
            Ok(Some(next)) => {
                let program = next.program.clone();
                (next, Some(Ok(program)))
            }
            Err(error) => {
                let reported = Some(error.to_string());
                let is_new = reported != self.reported;
                (Self { reported, ..self.clone() }, is_new.then_some(Err(error)))
            }
        })
    }

    /// `None` if the files are as they were.
    fn rebuild(&self, modules: &ModuleCache) -> Result<Option<Self>> {
        let recipe = Recipe::read(&self.source)?;
        if recipe.fingerprint() == self.fingerprint {
            return Ok(None);
        }
        let next = Self::link(self.program.identity(), &recipe, modules)?;
        // A file saved as far as the end of its vertex shader is valid, but it is not the program.
        match (self.program.stages() ^ next.program.stages()).stages().next() {
            Some(stage) => Err(Error::Compile {
                location: Location { file: recipe.file(0).to_owned(), line: 1, column: None },
                message: format!(
                    "the {stage} stage has come or gone; a reload keeps the same stages"
                ),
            }),
            None => Ok(Some(next)),
        }
    }
}

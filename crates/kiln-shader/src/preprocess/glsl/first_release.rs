//! GLSL as version 0.1.0 expanded it, which is how the SPIR-V that it stored is found. This text
//! is only hashed. It must never change, though it misreads comments and continued lines.

use super::guards::{Guard, Guards};
use crate::{
    error::{Error, Result},
    hash::ContentHash,
    preprocess::{
        expanded::{Expanded, Origin},
        imports::{Imports, SourceFile},
        tokens::directive,
    },
    source::{Defines, Language, Shaders},
};

pub(in crate::preprocess) fn expand(
    library: &Shaders,
    root: &SourceFile,
    language: Language,
    defines: &Defines,
) -> Result<Expanded> {
    let output = Expanded::new(language, root.path.clone());
    let mut guards = Guards::default();
    defines.keys().for_each(|name| guards.follow("define", name));
    let mut expander = Expander { imports: Imports::new(library), defines, guards, output };
    expander.file(root)?;
    Ok(expander.output)
}

struct Expander<'a> {
    imports: Imports<'a>,
    defines: &'a Defines,
    guards: Guards,
    output: Expanded,
}

impl Expander<'_> {
    fn file(&mut self, file: &SourceFile) -> Result<()> {
        let is_once = file.lines().any(|(line, _)| directive(line) == Some(("pragma", "once")));
        let once = is_once
            .then(|| format!("KILN_ONCE_{:.16}", ContentHash::of(file.name.as_str().as_bytes())));
        let guard = Guard::of(file.lines().map(|(line, at)| (line, at.line)));
        let guard = guard.filter(|guard| self.guards.is_reliable(&guard.name));
        let name = once.as_deref().or(guard.as_ref().map(|guard| guard.name.as_str()));
        if name.is_some_and(|name| !self.guards.admit(name)) {
            return Ok(());
        }

        self.imports.enter(file)?;
        if let Some(once) = &once {
            self.output.push(["#ifndef ", once], &file.start())?;
            self.output.push(["#define ", once], &file.start())?;
        }
        self.lines(file, guard.as_ref().map_or(&[], |guard| &guard.lines))?;
        if is_once {
            self.output.push(["#endif"], &file.start())?;
        }
        self.imports.leave();
        Ok(())
    }

    fn lines(&mut self, file: &SourceFile, guard_lines: &[u32]) -> Result<()> {
        let mut is_continued = false;
        for (line, at) in file.lines() {
            let directive = directive(line);
            match directive {
                Some(("include", argument)) => self.include(file, argument, &at)?,
                Some(("version", _)) => self.version(line, &at)?,
                // `#line` would defeat the way back to the user's files.
                Some(("pragma", "once") | ("line", _)) => {}
                None if line.is_empty() && !is_continued => {}
                _ => self.output.push([line], &at)?,
            }
            if let Some((keyword, argument)) = directive.filter(|_| !guard_lines.contains(&at.line))
            {
                self.guards.follow(keyword, argument);
            }
            is_continued = line.ends_with('\\');
        }
        Ok(())
    }

    fn include(&mut self, includer: &SourceFile, argument: &str, at: &Origin) -> Result<()> {
        match self.imports.find(includer, argument, at) {
            // Files with include guards may include each other: the guard empties the second lap.
            Ok(file) if self.imports.times_open(&file) < 2 => self.file(&file),
            Ok(file) => self.output.push_deferred(self.imports.cycle(&file, at), at),
            Err(error @ Error::Limit { .. }) => Err(error),
            Err(error) => self.output.push_deferred(error, at),
        }
    }

    /// Nothing may come before `#version`, so defines follow it.
    fn version(&mut self, line: &str, at: &Origin) -> Result<()> {
        self.output.push([line], at)?;
        for (name, value) in self.defines {
            let value = value.as_ref().map_or("1", |value| &value.0);
            self.output.push(["#define ", name, " ", value], at)?;
        }
        Ok(())
    }
}

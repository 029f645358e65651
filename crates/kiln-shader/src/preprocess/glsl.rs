//! Includes and defines for GLSL. Conditions and macros are left to glslang.
//!
//! Includes are expanded here so that they come from any library and are part of the hash. Only
//! glslang knows whether an `#include` is in a branch that is taken, so one that fails becomes
//! an `#error` line.

use super::{
    expanded::{Expanded, Origin},
    imports::{Imports, SourceFile},
    tokens::directive,
};
use crate::{ContentHash, Error, Result, source::Defines};

pub(super) fn expand(imports: Imports, root: &SourceFile, defines: &Defines) -> Result<Expanded> {
    let output = Expanded::new(imports.language, root.path.clone());
    let mut expander = Expander { imports, defines, output };
    expander.file(root)?;
    Ok(expander.output)
}

struct Expander<'a> {
    imports: Imports<'a>,
    defines: &'a Defines,
    output: Expanded,
}

impl Expander<'_> {
    fn file(&mut self, file: &SourceFile) -> Result<()> {
        self.imports.enter(file)?;
        let is_once = file.lines().any(|(line, _)| directive(line) == Some(("pragma", "once")));
        if is_once {
            let guard = format!("KILN_ONCE_{:.16}", ContentHash::of(file.name.as_str().as_bytes()));
            self.output.push(["#ifndef ", &guard], &file.start())?;
            self.output.push(["#define ", &guard], &file.start())?;
        }
        let mut is_continued = false;
        for (line, at) in file.lines() {
            match directive(line) {
                Some(("include", argument)) => self.include(file, argument, &at)?,
                Some(("version", _)) => self.version(line, &at)?,
                // `#line` would defeat the way back to the user's files.
                Some(("pragma", "once") | ("line", _)) => {}
                None if line.is_empty() && !is_continued => {}
                _ => self.output.push([line], &at)?,
            }
            is_continued = line.ends_with('\\');
        }
        if is_once {
            self.output.push(["#endif"], &file.start())?;
        }
        self.imports.leave();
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

//! Expanding `#include`, and adding a source's defines.
//!
//! Includes are expanded here so that they come from any library and are part of the hash. Only
//! glslang knows whether an `#include` is in a branch that is taken, so one that fails becomes
//! an `#error` line.
//!
//! Empty lines and `#line` are normally left out, so that editing a comment compiles nothing. A
//! shader that reads `__LINE__` or `__FILE__` is expanded again with every line at its own number.

use super::guards::{Guard, Guards};
use crate::{
    error::{Error, Result},
    hash::ContentHash,
    preprocess::{
        expanded::{Expanded, Origin},
        glsl_lines::{LogicalLine, version},
        imports::{Imports, SourceFile},
        tokens::{directive, first_word},
    },
    source::{Defines, Language, Shaders},
};

pub(in crate::preprocess) fn expand(
    library: &Shaders,
    root: &SourceFile,
    language: Language,
    defines: &Defines,
) -> Result<Expanded> {
    let run = |keeps_numbers| {
        let mut expander = Expander {
            imports: Imports::new(library),
            defines,
            guards: Guards::default(),
            output: Expanded::new(language, root.path.clone()),
            keeps_numbers,
            line_bias: None,
        };
        defines.keys().for_each(|name| expander.guards.follow("define", name));
        expander.root(root).map(|()| expander.output)
    };
    let output = run(false)?;
    let reads_numbers = output.text.contains("__") && {
        let joined = output.text.replace("\\\n", "");
        joined.contains("__LINE__") || joined.contains("__FILE__")
    };
    if reads_numbers { run(true) } else { Ok(output) }
}

struct Expander<'a> {
    imports: Imports<'a>,
    defines: &'a Defines,
    guards: Guards,
    output: Expanded,
    keeps_numbers: bool,
    /// What to add to a line's number in `#line`, once `#version` has come. Before GLSL 3.30, the
    /// directive numbers itself and not the line after it.
    line_bias: Option<i64>,
}

/// How glslang's count of lines stands against the file that is being copied.
#[derive(Default)]
struct Numbering {
    /// The line of the file that glslang takes the next line of output to be, if it is any.
    next: Option<u32>,
    /// What the file's own `#line` has added to each number.
    shift: i64,
    /// Lines that were added within a skipped branch are counted, though their `#line` is not.
    has_added_lines: bool,
}

impl Expander<'_> {
    /// Nothing may come before `#version`, so `#pragma once` adds no guard here.
    fn root(&mut self, file: &SourceFile) -> Result<()> {
        if once_depth(file).is_some() {
            self.guards.admit(&once_macro(file));
        }
        self.copy(file, &[], None)
    }

    fn header(&mut self, file: &SourceFile) -> Result<()> {
        let guard = Guard::of(file.logical_lines().map(|line| (line.joined, line.number)));
        let guard = guard.filter(|guard| self.guards.claim(&guard.name, &file.name));
        let guard_lines = guard.as_ref().map_or(&[][..], |guard| &guard.lines);
        let Some(depth) = once_depth(file) else {
            let is_empty = guard.as_ref().is_some_and(|guard| !self.guards.admit(&guard.name));
            return if is_empty { Ok(()) } else { self.copy(file, guard_lines, None) };
        };

        // The pragma may be in a branch that is not taken, and then the file comes again.
        let (once, is_certain) = (once_macro(file), depth == usize::from(guard.is_some()));
        if is_certain && !self.guards.admit(&once) {
            return Ok(());
        }
        self.output.push(["#ifndef ", &once], &file.start())?;
        if is_certain {
            self.output.push(["#define ", &once], &file.start())?;
            self.copy(file, guard_lines, None)?;
        } else {
            self.guards.follow("ifndef", &once);
            self.copy(file, guard_lines, Some(&once))?;
            self.guards.follow("endif", "");
        }
        self.output.push(["#endif"], &file.start())
    }

    /// `once` is the macro for `#pragma once` to define.
    fn copy(&mut self, file: &SourceFile, guard_lines: &[u32], once: Option<&str>) -> Result<()> {
        self.imports.enter(file)?;
        let mut numbering = Numbering::default();
        for line in file.logical_lines() {
            let at = file.origin(line.number);
            let (keyword, argument) = directive(&line.joined).unwrap_or_default();
            let mut is_out_of_step =
                matches!(keyword, "elif" | "else" | "endif") && numbering.has_added_lines;
            match (keyword, argument, once) {
                ("include", ..) => {
                    self.include(file, argument, &at)?;
                    (numbering.has_added_lines, is_out_of_step) = (true, true);
                }
                ("version", ..) => {
                    self.version(&line, argument, &at)?;
                    is_out_of_step = true;
                }
                ("pragma", "once", Some(once)) => {
                    self.write(&format!("#define {once}"), &at, &mut numbering)?
                }
                ("pragma", "once", None) => {}
                ("line", ..) if !self.keeps_numbers => {}
                ("line", ..) => {
                    self.write(&line.joined, &at, &mut numbering)?;
                    let next = last_number(&line) + 1;
                    numbering.next = Some(next);
                    if let Ok(number) = first_word(argument).0.parse::<u32>() {
                        numbering.shift =
                            i64::from(number) - self.line_bias.unwrap_or(0) - i64::from(next);
                    }
                }
                _ => self.write(line.written, &at, &mut numbering)?,
            }
            if is_out_of_step {
                self.renumber(&file.origin(last_number(&line) + 1), &mut numbering)?;
            }
            if !guard_lines.contains(&line.number) {
                self.guards.follow(keyword, argument);
            }
        }
        self.imports.leave();
        Ok(())
    }

    fn write(&mut self, lines: &str, at: &Origin, numbering: &mut Numbering) -> Result<()> {
        match numbering.next {
            Some(next) => (next..at.line).try_for_each(|_| self.output.push([], at))?,
            None => self.renumber(at, numbering)?,
        }
        let mut at = at.clone();
        for line in lines.split('\n') {
            self.output.push([line], &at)?;
            at.line += 1;
        }
        numbering.next = numbering.next.and(Some(at.line));
        Ok(())
    }

    /// Has glslang take the next line of output to be the one `at`.
    fn renumber(&mut self, at: &Origin, numbering: &mut Numbering) -> Result<()> {
        let Some(bias) = self.line_bias.filter(|_| self.keeps_numbers) else { return Ok(()) };
        numbering.next = Some(at.line);
        let number = i64::from(at.line) + numbering.shift + bias;
        self.output.push(["#line ", &number.to_string()], at)
    }

    fn include(&mut self, includer: &SourceFile, argument: &str, at: &Origin) -> Result<()> {
        match self.imports.find(includer, argument, at) {
            // Files with include guards may include each other: the guard empties the second lap.
            Ok(file) if self.imports.times_open(&file) < 2 => self.header(&file),
            Ok(file) => self.output.push_deferred(self.imports.cycle(&file, at), at),
            Err(error @ Error::Limit { .. }) => Err(error),
            Err(error) => self.output.push_deferred(error, at),
        }
    }

    /// Nothing may come before `#version`, so defines follow it.
    fn version(&mut self, line: &LogicalLine, argument: &str, at: &Origin) -> Result<()> {
        line.written.split('\n').try_for_each(|line| self.output.push([line], at))?;
        let is_old = version(argument).is_some_and(|(number, is_es)| !is_es && number < 330);
        self.line_bias.get_or_insert(-i64::from(is_old));
        for (name, value) in self.defines {
            let value = value.as_ref().map_or("1", |value| &value.0);
            // The space keeps a last backslash from taking the next line.
            let end = if value.ends_with('\\') { " " } else { "" };
            self.output.push(["#define ", name, " ", value, end], at)?;
        }
        Ok(())
    }
}

fn last_number(line: &LogicalLine) -> u32 {
    line.number + line.written.matches('\n').count() as u32
}

/// The fewest conditions that are open around a `#pragma once`, if the file has one.
fn once_depth(file: &SourceFile) -> Option<usize> {
    let mut depth = 0_usize;
    let depths = file.logical_lines().filter_map(|line| {
        match directive(&line.joined)? {
            ("if" | "ifdef" | "ifndef", _) => depth += 1,
            ("endif", _) => depth = depth.saturating_sub(1),
            ("pragma", "once") => return Some(depth),
            _ => {}
        }
        None
    });
    depths.min()
}

fn once_macro(file: &SourceFile) -> String {
    let folder = "_I".repeat(file.name.folder());
    format!("KILN_ONCE_{:.16}{folder}", ContentHash::of(file.name.as_str().as_bytes()))
}

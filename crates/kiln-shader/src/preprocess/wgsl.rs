//! Imports, conditions and defines for WGSL, which has none of its own.

use std::collections::HashSet;

use super::{
    condition::{evaluate, integer},
    expanded::{Expanded, Origin},
    imports::{Imports, SourceFile},
    rules::Rules,
    tokens::{directive, first_word, is_identifier, override_names, tokens},
    wgsl_directives::{directives_first, wgsl_lines},
};
use crate::{
    error::Result,
    source::{DefineValue, Defines, FileName, Language, Shaders},
};

/// The longest that a `#define` may grow by naming others.
const MAX_DEFINE_BYTES: usize = 4096;

pub(super) fn expand(
    library: &Shaders,
    root: &SourceFile,
    defines: &Defines,
    rules: Rules,
) -> Result<Expanded> {
    let mut expander = Expander {
        imports: Imports::new(library),
        rules,
        imported: HashSet::new(),
        defines: defines.clone(),
        code: Expanded::new(Language::Wgsl, root.path.clone()),
    };
    expander.file(root)?;
    finish(&expander.code, expander.defines, root, rules)
}

struct Expander<'a> {
    imports: Imports<'a>,
    rules: Rules,
    imported: HashSet<FileName>,
    defines: Defines,
    code: Expanded,
}

/// An `#if` whose `#endif` is still to come.
struct Conditional {
    opened_at: Origin,
    branch: Branch,
    has_else: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Branch {
    /// No branch has been taken yet.
    Waiting,
    Taken,
    /// An earlier branch was taken, or the whole conditional is being skipped.
    Over,
}

impl Expander<'_> {
    fn file(&mut self, file: &SourceFile) -> Result<()> {
        self.imports.enter(file)?;
        let mut open: Vec<Conditional> = Vec::new();
        for (line, at) in wgsl_lines(file, self.rules) {
            let is_active = open.last().is_none_or(|last| last.branch == Branch::Taken);
            match directive(&line) {
                Some((keyword @ ("if" | "ifdef" | "ifndef"), argument)) => {
                    let branch = match is_active {
                        true => self.branch(keyword, argument, &at)?,
                        false => Branch::Over,
                    };
                    open.push(Conditional { opened_at: at, branch, has_else: false });
                }
                Some((keyword @ ("elif" | "else"), argument)) => {
                    let last = open.last_mut().filter(|last| !last.has_else);
                    let last =
                        last.ok_or_else(|| at.error(format!("`#{keyword}` has no `#if`")))?;
                    last.has_else = keyword == "else";
                    if last.has_else && !argument.is_empty() {
                        return Err(at.error("`#else` takes no condition: use `#elif`"));
                    }
                    last.branch = match last.branch {
                        Branch::Waiting => self.branch(keyword, argument, &at)?,
                        Branch::Taken | Branch::Over => Branch::Over,
                    };
                }
                Some(("endif", _)) => {
                    _ = open.pop().ok_or_else(|| at.error("`#endif` has no `#if`"))?
                }
                _ if !is_active => {}
                Some(("import", argument)) => self.import(file, argument, &at)?,
                Some(("define", argument)) => self.define(argument, &at)?,
                Some(("error", message)) => return Err(at.error(message)),
                Some((unknown, _)) => {
                    return Err(at.error(format!(
                        "unknown directive `#{unknown}`; WGSL files have #import, #define, #if, \
                         #ifdef, #ifndef, #elif, #else, #endif and #error"
                    )));
                }
                None => self.code.push([&*line], &at)?,
            }
        }
        self.imports.leave();
        open.pop().map_or(Ok(()), |last| Err(last.opened_at.error("this `#if` has no `#endif`")))
    }

    fn branch(&self, keyword: &str, argument: &str, at: &Origin) -> Result<Branch> {
        let holds = match keyword {
            "else" => true,
            "if" | "elif" => evaluate(argument, &self.defines).map_err(|why| at.error(why))?,
            _ if is_identifier(argument) => {
                self.defines.contains_key(argument) == (keyword == "ifdef")
            }
            _ => return Err(at.error(format!("`#{keyword}` takes one name"))),
        };
        Ok(if holds { Branch::Taken } else { Branch::Waiting })
    }

    fn import(&mut self, importer: &SourceFile, argument: &str, at: &Origin) -> Result<()> {
        let file = self.imports.find(importer, argument, at)?;
        if self.imports.times_open(&file) > 0 {
            return Err(self.imports.cycle(&file, at));
        }
        if self.imported.insert(file.name.clone()) { self.file(&file) } else { Ok(()) }
    }

    fn define(&mut self, argument: &str, at: &Origin) -> Result<()> {
        let (name, text) = first_word(argument);
        if !is_identifier(name) || argument[name.len()..].starts_with('(') {
            return Err(at.error("`#define` takes a name and perhaps a value, but no parameters"));
        }
        let mut value = String::new();
        for piece in substitute(text, &self.defines) {
            value.push_str(piece);
            if value.len() > MAX_DEFINE_BYTES {
                return Err(at.error(format!("`{name}` is longer than {MAX_DEFINE_BYTES} bytes")));
            }
        }
        let value = (!value.is_empty()).then(|| DefineValue(value.trim().to_owned()));
        match self.defines.insert(name.to_owned(), value.clone()) {
            Some(earlier) if earlier != value => Err(at.error(format!(
                "`{name}` already has another value; to give it a default, use `#ifndef {name}`"
            ))),
            _ => Ok(()),
        }
    }
}

/// Applies defines to the whole shader, since WGSL declarations have no order, and moves the
/// directives that must come first to the top.
fn finish(
    code: &Expanded,
    mut defines: Defines,
    root: &SourceFile,
    rules: Rules,
) -> Result<Expanded> {
    let mut output = Expanded::new(Language::Wgsl, root.path.clone());
    for (offset, name) in override_names(&code.text) {
        let Some(DefineValue(text)) = defines.remove(name).flatten() else { continue };
        let value = number(&text).ok_or_else(|| {
            let message =
                format!("`{name}` is defined as `{text}`, but an override needs a number");
            code.origin_at(offset).unwrap_or(&root.start()).error(message)
        })?;
        output.fixed_overrides.insert(name.to_owned(), value);
    }

    if code.text.contains("binding_array") {
        output.push(["enable wgpu_binding_array;"], &root.start())?;
    }
    for (line, at) in directives_first(code, rules) {
        output.push(substitute(&line, &defines), at)?;
    }
    Ok(output)
}

/// The pieces of `text`, with each define that has a value replaced by it.
fn substitute<'a>(text: &'a str, defines: &'a Defines) -> impl Iterator<Item = &'a str> {
    tokens(text).flat_map(|(_, token)| match defines.get(token) {
        // The space keeps `a-N` from becoming a decrement.
        Some(Some(DefineValue(value))) => [if value.starts_with('-') { " " } else { "" }, value],
        _ => ["", token],
    })
}

fn number(text: &str) -> Option<f64> {
    let float = || text.strip_suffix(['f', 'h']).unwrap_or(text).parse().ok();
    integer(text).map(|value| value as f64).or_else(float)
}

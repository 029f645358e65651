//! GLSL's comments and continued lines, read as glslang reads them.
//!
//! A backslash joins two lines anywhere, even inside `/*` or `#include`, and a line break within a
//! comment does not end a directive. So the unit is the logical line. Comments become spaces, and
//! each line stays where it was. A line that goes on ends in `\`, or in `/*` with `*/` starting the
//! next, so that glslang still sees the same thing. No other line ends in either.

use std::borrow::Cow;

use super::tokens::{directive, first_word};

const CONTINUATION: &str = "\\\n";
const BREAK_IN_COMMENT: &str = "/*\n*/";

/// One or more lines that glslang takes as one.
pub(super) struct LogicalLine<'a> {
    /// The number of the first.
    pub(super) number: u32,
    /// What glslang is given.
    pub(super) written: &'a str,
    /// What it means.
    pub(super) joined: Cow<'a, str>,
}

/// The logical lines, of text from [`blank_comments`], that are not empty.
pub(super) fn logical_lines(mut code: &str) -> impl Iterator<Item = LogicalLine<'_>> {
    let goes_on = |text: &str| text.ends_with('\\') || text.ends_with("/*");
    let mut next_number = 1;
    let lines = std::iter::from_fn(move || {
        let number = next_number;
        let mut breaks = code.match_indices('\n').inspect(|_| next_number += 1);
        let end = breaks.find(|&(end, _)| !goes_on(&code[..end])).map_or(code.len(), |it| it.0);
        let whole = Some(&code[..end]).filter(|_| !code.is_empty())?;
        code = code.get(end + 1..).unwrap_or_default();

        let trimmed = whole.trim_end_matches(|c: char| c.is_whitespace() && c != '\n');
        let written = if goes_on(trimmed) { whole } else { trimmed };
        Some(LogicalLine { number, written, joined: join(written) })
    });
    lines.filter(|line| !line.written.is_empty())
}

fn join(written: &str) -> Cow<'_, str> {
    match written.contains('\n') {
        true => written.replace(CONTINUATION, "").replace(BREAK_IN_COMMENT, " ").into(),
        false => written.into(),
    }
}

/// Replaces comments with spaces. Fails with the line on which an unclosed comment opens.
///
/// `continues_comments` says whether a backslash continues a `//` comment. That depends on the
/// version of GLSL, so the text's own directives update it.
pub(super) fn blank_comments(text: &str, continues_comments: &mut bool) -> Result<String, u32> {
    let mut output = String::with_capacity(text.len());
    let is_legacy_encoding = text.contains(char::REPLACEMENT_CHARACTER);
    // Where the logical line starts in the output, and whether it has any code yet.
    let (mut start, mut has_code) = (0, false);
    let mut rest = text;
    while let Some(c) = rest.chars().next() {
        let after = &rest[c.len_utf8()..];
        let is_include = || is_bare_include(&output[start..]);
        let (length, is_comment) = match (c, skip_continuations(after).chars().next()) {
            ('\\', _) if rest.starts_with(CONTINUATION) => (CONTINUATION.len(), false),
            ('/', Some('/')) => (line_comment(rest, *continues_comments, is_legacy_encoding), true),
            ('/', Some('*')) => {
                let line = || 1 + text[..text.len() - rest.len()].matches('\n').count() as u32;
                (block_comment(rest).ok_or_else(line)?, true)
            }
            ('<', _) if is_include() => (quoted(rest, '>', false), false),
            ('"', _) => (quoted(rest, '"', !is_include()), false),
            _ => (c.len_utf8(), false),
        };
        let piece;
        (piece, rest) = rest.split_at(length);
        if is_comment {
            // A break in a `//` comment ends the line as well as one after it would.
            let is_block = skip_continuations(after).starts_with('*');
            let line_break = if has_code && is_block { BREAK_IN_COMMENT } else { "\n" };
            output.extend(piece.chars().map(|c| if c == '\n' { line_break } else { " " }));
        } else if c == '\n' {
            follow_version(&join(&output[start..]), continues_comments);
            output.push_str(" \n");
            (start, has_code) = (output.len(), false);
        } else {
            has_code |= !c.is_whitespace() && piece != CONTINUATION;
            // A no-break space, pasted from a web page, looks like a space and means one.
            output.push_str(if c.is_whitespace() && !c.is_ascii() { " " } else { piece });
        }
    }
    output.push(' ');
    Ok(output)
}

fn skip_continuations(text: &str) -> &str {
    text.trim_start_matches(CONTINUATION)
}

/// The length of the `//` comment that starts `text`.
fn line_comment(text: &str, continues: bool, is_legacy_encoding: bool) -> usize {
    // In Shift JIS, the byte of a backslash may be the second half of a character.
    let is_backslash =
        |before: &str| !is_legacy_encoding || before.ends_with(|c: char| c.is_ascii());
    let opener = text.len() - skip_continuations(&text[1..]).len();
    let mut breaks = text.match_indices('\n').map(|(end, _)| end).filter(|&end| end > opener);
    let is_continued =
        |end: usize| continues && text[..end].strip_suffix('\\').is_some_and(is_backslash);
    breaks.find(|&end| !is_continued(end)).unwrap_or(text.len())
}

/// The length of the `/*` comment that starts `text`, if it ends.
fn block_comment(text: &str) -> Option<usize> {
    let body = &skip_continuations(&text[1..])[1..];
    let mut stars = body.match_indices('*');
    let after = stars.find_map(|(at, _)| skip_continuations(&body[at + 1..]).strip_prefix('/'))?;
    Some(text.len() - after.len())
}

/// The length of the string that starts `text`. One that is not closed ends with its line.
fn quoted(text: &str, closer: char, has_escapes: bool) -> usize {
    let (mut rest, mut is_escaped) = (skip_continuations(&text[1..]), false);
    while let Some(c) = rest.chars().next().filter(|&c| c != '\n') {
        rest = &rest[c.len_utf8()..];
        if c == closer && !is_escaped {
            break;
        }
        is_escaped = has_escapes && c == '\\' && !is_escaped;
        rest = skip_continuations(rest);
    }
    text.len() - rest.len()
}

/// The number in a `#version` directive, and whether it is of OpenGL ES.
pub(super) fn version(argument: &str) -> Option<(u32, bool)> {
    let (number, profile) = first_word(argument);
    Some((number.parse().ok()?, profile == "es"))
}

fn follow_version(line: &str, continues_comments: &mut bool) {
    match directive(line) {
        Some(("version", argument)) => {
            *continues_comments =
                version(argument).is_none_or(|(number, is_es)| is_es || number >= 420);
        }
        Some(("extension", argument))
            if first_word(argument).0 == "GL_ARB_shading_language_420pack" =>
        {
            *continues_comments |= !argument.ends_with("disable");
        }
        _ => {}
    }
}

/// Whether `line` is `#include` with its file name still to come. The first test keeps a long line
/// of code from being joined again at each `<`.
fn is_bare_include(line: &str) -> bool {
    line.len() < 1024 && directive(&join(line)) == Some(("include", ""))
}

//! Directives in WGSL, which may span lines: Kiln's `#` lines, and the language's own.

use std::borrow::Cow;

use super::{
    expanded::{Expanded, Origin},
    imports::SourceFile,
    rules::Rules,
    tokens::{directive, first_word, tokens},
};

const KEYWORDS: [&str; 3] = ["enable", "requires", "diagnostic"];

/// The lines that are not empty. A `#` line that ends in a backslash takes in the next.
pub(super) fn wgsl_lines(
    file: &SourceFile,
    rules: Rules,
) -> impl Iterator<Item = (Cow<'_, str>, Origin)> {
    let mut lines = file.lines();
    std::iter::from_fn(move || {
        let (line, at) = lines.find(|(line, _)| !line.is_empty())?;
        let may_continue = rules == Rules::Current && directive(line).is_some();
        let mut line = Cow::from(line);
        while may_continue && line.ends_with('\\') {
            line.to_mut().pop();
            let Some((next, _)) = lines.next() else { break };
            line.to_mut().push_str(next);
        }
        Some((line, at))
    })
}

/// The lines of `code`, with `enable`, `requires` and `diagnostic` moved before all else, as WGSL
/// demands. A line that has both a directive and other code appears twice, with its columns kept.
pub(super) fn directives_first(code: &Expanded, rules: Rules) -> Vec<(Cow<'_, str>, &Origin)> {
    let is_keyword = |word| KEYWORDS.contains(&word);
    let (mut directives, mut others) = (Vec::new(), Vec::new());
    let (mut is_directive, mut is_at_start) = (false, true);
    for (line, at) in code.lines() {
        let has_keyword = || KEYWORDS.iter().any(|it| line.contains(it));
        if rules == Rules::FirstRelease {
            let is_whole = is_keyword(first_word(line).0) && line.ends_with(';');
            if is_whole { &mut directives } else { &mut others }.push((line.into(), at));
        } else if !is_directive && !has_keyword() {
            is_at_start = line.ends_with([';', '}']);
            others.push((line.into(), at));
        } else {
            let (mut directive, mut other) = (String::new(), String::new());
            for (_, token) in tokens(line) {
                is_directive |= is_at_start && is_keyword(token);
                let (kept, blanked) = if is_directive {
                    (&mut directive, &mut other)
                } else {
                    (&mut other, &mut directive)
                };
                kept.push_str(token);
                blanked.extend(token.chars().map(|_| ' '));
                is_directive &= token != ";";
                is_at_start = matches!(token, ";" | "}") || is_at_start && token.trim().is_empty();
            }
            for (lines, part) in [(&mut directives, directive), (&mut others, other)] {
                let part = part.trim_end();
                lines.extend((!part.is_empty()).then(|| (part.to_owned().into(), at)));
            }
        }
    }
    directives.extend(others);
    directives
}

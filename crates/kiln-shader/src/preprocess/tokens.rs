//! Just enough lexing to tell names from everything else.

/// Splits text into words (names and numbers) and single other characters, with their offsets.
/// Joined again, they are the text.
pub(crate) fn tokens(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut offset = 0;
    std::iter::from_fn(move || {
        let (start, rest) = (offset, &text[offset..]);
        let first = rest.chars().next()?;
        // A number takes its point with it, so that the `f` of `1.f` is not a name.
        let continues = |c: char| is_word(c) || (c == '.' && first.is_ascii_digit());
        offset += match is_word(first) {
            true => rest.find(|c| !continues(c)).unwrap_or(rest.len()),
            false => first.len_utf8(),
        };
        Some((start, &text[start..offset]))
    })
}

/// The tokens that are not white space.
pub(crate) fn code_tokens(text: &str) -> impl Iterator<Item = (usize, &str)> {
    tokens(text).filter(|(_, token)| !token.trim().is_empty())
}

/// The name in each WGSL `override` declaration, with its offset.
pub(crate) fn override_names(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut previous = "";
    code_tokens(text)
        .filter(move |(_, token)| std::mem::replace(&mut previous, token) == "override")
}

pub(super) fn is_identifier(text: &str) -> bool {
    text.starts_with(|c: char| !c.is_ascii_digit()) && text.chars().all(is_word)
}

/// Splits off the first word, and trims what is left.
pub(super) fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    let (word, rest) = text.split_at(text.find(|c| !is_word(c)).unwrap_or(text.len()));
    (word, rest.trim())
}

/// The keyword and argument of a `#` line.
pub(crate) fn directive(line: &str) -> Option<(&str, &str)> {
    line.trim_start().strip_prefix('#').map(first_word)
}

/// Combining marks are not alphanumeric, yet names may hold them.
fn is_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || !(c.is_ascii() || c.is_whitespace())
}

//! Removing comments, so that they can neither hide a directive nor change a shader's hash.
//!
//! This reads WGSL, and GLSL as the first release did. Today's GLSL is read by `glsl_lines`.

use crate::source::Language;

#[derive(Clone, Copy, PartialEq)]
enum Within {
    Code,
    Quotes,
    LineComment,
    BlockComment { depth: usize },
}

/// Replaces comments with spaces, which keeps lines and columns where they were. Fails with the
/// line on which an unclosed comment opens.
pub(super) fn blank_comments(text: &str, language: Language) -> Result<String, u32> {
    let is_wgsl = language == Language::Wgsl;
    let mut output = String::with_capacity(text.len());
    let mut within = Within::Code;
    let (mut line, mut opened_on) = (1, 1);
    let mut previous = '\n';
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        let before = within;
        let mut is_pair = true;
        within = match (within, c, chars.peek()) {
            (Within::Code, '/', Some('/')) => Within::LineComment,
            (Within::Code, '/', Some('*')) => {
                opened_on = line;
                Within::BlockComment { depth: 1 }
            }
            (Within::BlockComment { depth }, '/', Some('*')) if is_wgsl => {
                Within::BlockComment { depth: depth + 1 }
            }
            (Within::BlockComment { depth: 1 }, '*', Some('/')) => Within::Code,
            (Within::BlockComment { depth }, '*', Some('/')) => {
                Within::BlockComment { depth: depth - 1 }
            }
            // GLSL continues a comment after a backslash. In Shift JIS that byte may instead be
            // the second half of a character.
            (Within::LineComment, '\\', Some('\n')) if !is_wgsl && previous.is_ascii() => within,
            _ => {
                is_pair = false;
                match (within, c) {
                    (Within::Code, '"') => Within::Quotes,
                    (Within::Quotes, '"' | '\n') | (Within::LineComment, '\n') => Within::Code,
                    _ => within,
                }
            }
        };
        let is_code = !is_pair && matches!(before, Within::Code | Within::Quotes);
        for c in [Some(c), chars.next_if(|_| is_pair)].into_iter().flatten() {
            line += u32::from(c == '\n');
            // A no-break space, pasted from a web page, looks like a space and means one.
            let is_kept =
                is_code && (c.is_ascii() || !c.is_whitespace() || before == Within::Quotes);
            output.push(if is_kept || c == '\n' { c } else { ' ' });
        }
        previous = c;
    }
    match within {
        Within::BlockComment { .. } => Err(opened_on),
        _ => Ok(output),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const GLSL: Language = Language::Glsl(kiln_desc::ShaderStage::Vertex);

    #[test]
    fn code_stays_where_it_was() {
        let blanked = blank_comments("a /* b\n */ c // d\ne", Language::Wgsl).unwrap();
        assert_eq!(blanked, "a     \n    c     \ne");
    }

    #[test]
    fn only_wgsl_nests() {
        assert_eq!(blank_comments("/*/**/a*/b", Language::Wgsl).unwrap().trim(), "b");
        assert_eq!(blank_comments("/*/**/a", GLSL).unwrap().trim(), "a");
        assert_eq!(blank_comments("\n/*/**/a", Language::Wgsl), Err(2));
    }

    #[test]
    fn only_glsl_continues_a_line() {
        assert_eq!(blank_comments("// a\\\nb", GLSL).unwrap().trim(), "");
        assert_eq!(blank_comments("// a\\\nb", Language::Wgsl).unwrap().trim(), "b");
        assert_eq!(blank_comments("// \u{FFFD}\\\nb", GLSL).unwrap().trim(), "b");
    }

    #[test]
    fn quotes_hold_no_comment() {
        let import = "#import \"a//b.wgsl\"";
        assert_eq!(blank_comments(import, Language::Wgsl).unwrap(), import);
    }
}

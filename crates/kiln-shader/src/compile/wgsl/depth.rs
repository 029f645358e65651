//! naga limits brackets, but recurses without a bound over `a + b + ...` and `else if` chains.

use crate::{limits::MAX_EXPRESSION_DEPTH, preprocess::tokens};

/// What has been seen since a bracket opened.
#[derive(Default)]
struct Group {
    /// Operators in the current item of a list, or the current statement.
    links: usize,
    /// The deepest group within that item.
    inner: usize,
    /// The deepest of the items before it.
    earlier: usize,
}

impl Group {
    fn depth(&self) -> usize {
        self.earlier.max(self.links + self.inner)
    }

    fn end_item(&mut self) {
        *self = Self { earlier: self.depth(), ..Self::default() };
    }
}

/// The offset at which the syntax tree may first be deeper than the limit.
pub(super) fn too_deep_at(text: &str) -> Option<usize> {
    let (mut group, mut enclosing) = (Group::default(), Vec::new());
    let mut previous = "";
    for (offset, token) in tokens(text).filter(|(_, token)| !token.trim().is_empty()) {
        if std::mem::replace(&mut previous, token) == "}" && token != "else" {
            group.end_item();
        }
        match token {
            "(" | "[" | "{" => enclosing.push(std::mem::take(&mut group)),
            ")" | "]" | "}" => {
                let depth = group.depth();
                group = enclosing.pop().unwrap_or_default();
                group.inner = group.inner.max(depth);
                group.links += 1;
            }
            "," | ";" => group.end_item(),
            "+" | "-" | "*" | "/" | "%" | "&" | "|" | "^" | "!" | "~" | "." => group.links += 1,
            _ => {}
        }
        if group.depth().max(enclosing.len()) > MAX_EXPRESSION_DEPTH {
            return Some(offset);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_too_deep(piece: &str) -> bool {
        too_deep_at(&piece.repeat(MAX_EXPRESSION_DEPTH + 1)).is_some()
    }

    #[test]
    fn chains_are_deep() {
        for piece in ["a + ", "!", ".xy", "[0]", "if a { b(); } else ", "("] {
            assert!(is_too_deep(piece), "{piece}");
        }
    }

    #[test]
    fn lists_are_not() {
        for piece in ["-1.0, ", "a += b * c;", "fn f() { a(); }", "if a {} else {} "] {
            assert!(!is_too_deep(piece), "{piece}");
        }
    }

    #[test]
    fn a_chain_in_brackets_adds_to_the_one_around_it() {
        let half = "+ a".repeat(MAX_EXPRESSION_DEPTH / 2);
        assert!(too_deep_at(&format!("(a {half}) {half}")).is_some());
    }
}

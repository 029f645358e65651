//! naga limits brackets, but recurses without a bound over `a + b + ...` and `else if` chains.

use super::brackets::Tokens;
use crate::limits::MAX_EXPRESSION_DEPTH;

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

/// The offset at which the syntax tree may first be deeper than the limit, and the message.
pub(super) fn too_deep_at(tokens: &Tokens) -> Option<(usize, String)> {
    let (mut group, mut enclosing) = (Group::default(), Vec::new());
    let mut previous = "";
    for index in 0..tokens.len() {
        let token = tokens.get(index);
        if std::mem::replace(&mut previous, token) == "}" && token != "else" {
            group.end_item();
        }
        match token {
            _ if tokens.is_closer(index) => {
                let depth = group.depth();
                group = enclosing.pop().unwrap_or_default();
                group.inner = group.inner.max(depth);
                group.links += usize::from(token != ">");
            }
            "(" | "[" | "{" => enclosing.push(std::mem::take(&mut group)),
            "<" if tokens.closer(index).is_some() => enclosing.push(std::mem::take(&mut group)),
            "," | ";" => group.end_item(),
            // An operator of two characters counts at its second.
            "<" | ">" if tokens.is_joined_to(index, &[token]) => {}
            "=" if !tokens.is_joined_to(index, &["="]) => {}
            "+" | "-" | "*" | "/" | "%" | "&" | "|" | "^" | "!" | "~" | "." | "<" | ">" | "=" => {
                group.links += 1;
            }
            _ => {}
        }
        if group.depth().max(enclosing.len()) > MAX_EXPRESSION_DEPTH {
            let message =
                format!("more than {MAX_EXPRESSION_DEPTH} operations in a chain; split it up");
            return Some((tokens.offset(index), message));
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_too_deep(piece: &str) -> bool {
        too_deep_at(&Tokens::new(&piece.repeat(MAX_EXPRESSION_DEPTH + 1))).is_some()
    }

    #[test]
    fn chains_are_deep() {
        let operators =
            ["a + ", "!", "a<<", "a >> ", "a==", "a!=", "1<", "a<", "a>", "a<=", "a >= "];
        for piece in operators.into_iter().chain([
            ".xy",
            "[0]",
            "if a { b(); } else ",
            "(",
            "array<u32, 1>()[0] + ",
        ]) {
            assert!(is_too_deep(piece), "{piece}");
        }
    }

    #[test]
    fn lists_are_not() {
        for piece in [
            "-1.0, ",
            "a += b * c;",
            "fn f() { a(); }",
            "if a {} else {} ",
            "vec2<f32>(1), ",
            "a < 1, ",
        ] {
            assert!(!is_too_deep(piece), "{piece}");
        }
    }

    #[test]
    fn a_chain_in_brackets_adds_to_the_one_around_it() {
        let half = "+ a".repeat(MAX_EXPRESSION_DEPTH / 2);
        assert!(too_deep_at(&Tokens::new(&format!("(a {half}) {half}"))).is_some());
    }
}

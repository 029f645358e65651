//! The expression after `#if` or `#elif`.

use super::tokens::{first_word, is_identifier};
use crate::source::Defines;

type Operator = (&'static str, fn(i64, i64) -> bool);

/// Loosest first. Within a level, an operator comes before any that it starts with.
const LEVELS: [&[Operator]; 4] = [
    &[("||", |a, b| a != 0 || b != 0)],
    &[("&&", |a, b| a != 0 && b != 0)],
    &[("==", |a, b| a == b), ("!=", |a, b| a != b)],
    &[("<=", |a, b| a <= b), (">=", |a, b| a >= b), ("<", |a, b| a < b), (">", |a, b| a > b)],
];

const MAX_NESTING: usize = 64;

/// Whether `text` holds. As in C, a flag is 1 and an undefined name is 0.
pub(super) fn evaluate(text: &str, defines: &Defines) -> Result<bool, String> {
    let mut parser = Parser { rest: text, defines };
    let value = parser.binary(0, 0)?;
    match parser.rest.trim() {
        "" => Ok(value != 0),
        rest => Err(format!("unexpected `{rest}` in the condition")),
    }
}

struct Parser<'a> {
    rest: &'a str,
    defines: &'a Defines,
}

impl<'a> Parser<'a> {
    fn binary(&mut self, level: usize, nesting: usize) -> Result<i64, String> {
        let Some(operators) = LEVELS.get(level) else { return self.operand(nesting) };
        let mut value = self.binary(level + 1, nesting)?;
        while let Some((_, apply)) = operators.iter().find(|(symbol, _)| self.eat(symbol)) {
            value = apply(value, self.binary(level + 1, nesting)?).into();
        }
        Ok(value)
    }

    fn operand(&mut self, nesting: usize) -> Result<i64, String> {
        if nesting > MAX_NESTING {
            return Err(format!("the condition nests more than {MAX_NESTING} deep"));
        }
        if self.eat("!") {
            return Ok((self.operand(nesting + 1)? == 0).into());
        }
        if self.eat("-") {
            return Ok(self.operand(nesting + 1)?.wrapping_neg());
        }
        if self.eat("(") {
            let value = self.binary(0, nesting + 1)?;
            return self.close().map(|()| value);
        }
        match self.word()? {
            "defined" => {
                let has_parentheses = self.eat("(");
                let is_defined = self.defines.contains_key(self.word()?);
                if has_parentheses {
                    self.close()?;
                }
                Ok(is_defined.into())
            }
            word => self.value(word),
        }
    }

    fn value(&self, word: &str) -> Result<i64, String> {
        match self.defines.get(word) {
            Some(None) => Ok(1),
            Some(Some(value)) => integer(&value.0)
                .ok_or_else(|| format!("`{word}` is `{}`, which is not an integer", value.0)),
            None => integer(word)
                .or(is_identifier(word).then_some(0))
                .ok_or_else(|| format!("`{word}` is not an integer")),
        }
    }

    fn word(&mut self) -> Result<&'a str, String> {
        let word;
        (word, self.rest) = first_word(self.rest);
        if word.is_empty() { Err("expected a name or an integer".into()) } else { Ok(word) }
    }

    fn close(&mut self) -> Result<(), String> {
        if self.eat(")") { Ok(()) } else { Err("expected `)`".into()) }
    }

    fn eat(&mut self, symbol: &str) -> bool {
        let rest = self.rest.trim_start().strip_prefix(symbol);
        rest.map(|rest| self.rest = rest).is_some()
    }
}

/// A WGSL integer or `bool` literal.
pub(super) fn integer(text: &str) -> Option<i64> {
    let digits = text.strip_suffix(['u', 'i']).unwrap_or(text);
    match (text, digits.strip_prefix("0x")) {
        ("true", _) => Some(1),
        ("false", _) => Some(0),
        (_, Some(hexadecimal)) => i64::from_str_radix(hexadecimal, 16).ok(),
        (_, None) => digits.parse().ok(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(text: &str) -> Result<bool, String> {
        let defines = [("FLAG", None), ("N", Some("4u".into())), ("PI", Some(3.5.into()))];
        evaluate(text, &defines.map(|(name, value)| (name.to_owned(), value)).into())
    }

    #[test]
    fn conditions_read_as_in_c() {
        for text in ["FLAG", "!NONE", "N == 4", "N>=0x4", "1 || 0 && 0", "defined PI", "-1 < 0"] {
            assert_eq!(check(text), Ok(true), "{text}");
        }
        for text in ["NONE", "N != 4", "N < 4", "(1 || 0) && 0", "defined(NONE)", "false"] {
            assert_eq!(check(text), Ok(false), "{text}");
        }
    }

    #[test]
    fn nonsense_is_refused() {
        for text in ["", "N ==", "(N", "N = 4", "PI", "4x", &"(".repeat(100_000)] {
            assert!(check(text).is_err(), "{text}");
        }
    }
}

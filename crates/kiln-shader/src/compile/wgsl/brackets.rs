//! WGSL's tokens with their brackets paired, those of templates such as `array<T, N>` included.

use crate::preprocess::code_tokens;

/// Offsets are 32 bits because a text may have millions of tokens.
struct Token {
    start: u32,
    end: u32,
    /// The index of the other bracket of its pair, or else its own.
    partner: u32,
}

pub(super) struct Tokens<'a> {
    text: &'a str,
    all: Vec<Token>,
}

impl<'a> Tokens<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let all = code_tokens(text).zip(0..).map(|((start, token), partner)| Token {
            start: start as u32,
            end: (start + token.len()) as u32,
            partner,
        });
        let mut tokens = Self { text, all: all.collect() };
        tokens.pair();
        tokens
    }

    pub(super) fn len(&self) -> usize {
        self.all.len()
    }

    /// Empty past the end.
    pub(super) fn get(&self, index: usize) -> &'a str {
        self.all.get(index).map_or("", |it| &self.text[it.start as usize..it.end as usize])
    }

    pub(super) fn offset(&self, index: usize) -> usize {
        self.all.get(index).map_or(self.text.len(), |it| it.start as usize)
    }

    /// The bracket that closes the one at `index`, if that is an opening bracket with a partner.
    pub(super) fn closer(&self, index: usize) -> Option<usize> {
        Some(self.all.get(index)?.partner as usize).filter(|&partner| partner > index)
    }

    pub(super) fn is_closer(&self, index: usize) -> bool {
        self.all.get(index).is_some_and(|it| (it.partner as usize) < index)
    }

    /// Whether the token at `index` is followed at once by one of `seconds`, as in `<<` or `<=`.
    pub(super) fn is_joined_to(&self, index: usize, seconds: &[&str]) -> bool {
        self.offset(index) + 1 == self.offset(index + 1) && seconds.contains(&self.get(index + 1))
    }

    /// Follows WGSL's template list discovery: `name<` opens a template if a `>` comes before
    /// anything that a template cannot hold.
    fn pair(&mut self) {
        let mut open: Vec<usize> = Vec::new();
        let mut index = 0;
        while index < self.len() {
            let token = self.get(index);
            let is_doubled = |seconds| self.is_joined_to(index, seconds);
            let ends_templates = match token {
                ")" | "]" | "}" | ";" | "{" | ":" => true,
                "=" => !is_doubled(&["="]),
                "&" | "|" => self.is_joined_to(index, &[token]),
                _ => false,
            };
            while ends_templates && open.pop_if(|last| self.get(*last) == "<").is_some() {}
            let partner = match token {
                ")" | "]" | "}" => open.pop(),
                ">" => open.pop_if(|last| self.get(*last) == "<"),
                _ => None,
            };
            if let Some(partner) = partner {
                (self.all[index].partner, self.all[partner].partner) =
                    (partner as u32, index as u32);
            } else if matches!(token, "<" | ">" | "=" | "!") && is_doubled(&["="])
                || token == "<" && is_doubled(&["<"])
            {
                index += 1;
            } else if matches!(token, "(" | "[" | "{")
                || token == "<" && index > 0 && is_name(self.get(index - 1))
            {
                open.push(index);
            }
            index += 1;
        }
    }
}

pub(super) fn is_name(token: &str) -> bool {
    token.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_' || !c.is_ascii())
}

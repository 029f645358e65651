//! Refusing GLSL whose macros expand without bound, before glslang spends the memory.
//!
//! This expands them only to count the tokens, so it need not agree with glslang in every corner.
//! Where a condition depends on what glslang predefines, every branch counts.

use std::{
    collections::{HashMap, HashSet},
    rc::Rc,
};

use crate::{
    limits::{MAX_MACRO_DEPTH, MAX_MACRO_TOKENS},
    preprocess::{
        condition::evaluate,
        expanded::Mistake,
        glsl_lines::logical_lines,
        tokens::{code_tokens, directive, first_word},
    },
    source::Defines,
};

/// A token, by its place in [`Counter::texts`].
type Token = u32;

/// Set on a macro's name that was met within its own expansion, and so is never expanded.
const FINAL: Token = 1 << 31;

/// The first tokens of every text.
const PUNCTUATION: [&str; 4] = ["(", ")", ",", "#"];
const OPEN: Token = 0;
const CLOSE: Token = 1;
const COMMA: Token = 2;
const HASH: Token = 3;

struct Macro {
    parameters: Option<HashMap<Token, usize>>,
    body: Vec<Token>,
}

enum Input {
    Token(Token),
    EndOfMacro(Token),
}

/// An `#if` whose `#endif` is still to come.
struct Conditional {
    is_active: bool,
    /// Whether no later branch can be taken.
    is_over: bool,
}

pub(crate) fn check_macros(text: &str) -> Result<(), Mistake> {
    let mut counter = Counter::default();
    PUNCTUATION.into_iter().for_each(|text| _ = counter.token(text));
    let (mut open, mut code, mut brackets) = (Vec::<Conditional>::new(), Vec::new(), 0);
    for line in logical_lines(text) {
        let placed = |message| Mistake { line: Some(line.number), column: None, message };
        let is_active = open.last().is_none_or(|last| last.is_active);
        let (keyword, argument) = directive(&line.joined).unwrap_or_default();
        match keyword {
            "if" | "ifdef" | "ifndef" | "elif" | "else" => {
                if keyword.starts_with('i') {
                    open.push(Conditional { is_active: false, is_over: !is_active });
                }
                let Some(last) = open.last_mut() else { continue };
                let holds = if last.is_over {
                    Some(false)
                } else {
                    counter.holds(keyword, argument).map_err(placed)?
                };
                last.is_active = holds != Some(false);
                last.is_over |= holds == Some(true);
            }
            "endif" => _ = open.pop(),
            _ if !is_active => {}
            "define" => counter.define(argument),
            "undef" => {
                let name = counter.token(first_word(argument).0);
                counter.macros.remove(&name);
            }
            "line" | "" if !counter.macros.is_empty() => {
                let tokens = counter.tokens(&line.joined);
                let count = |wanted| tokens.iter().filter(|&&it| it == wanted).count() as isize;
                brackets += count(OPEN) - count(CLOSE);
                code.extend(tokens);
                // A macro's arguments may be on later lines, and so may its first bracket.
                if brackets <= 0 && code.last().is_none_or(|last| !counter.takes_arguments(*last)) {
                    brackets = 0;
                    counter.expand(&std::mem::take(&mut code), 0).map_err(placed)?;
                }
            }
            _ => {}
        }
    }
    counter.expand(&code, 0).map(drop).map_err(Mistake::unplaced)
}

#[derive(Default)]
struct Counter {
    texts: Vec<Rc<str>>,
    tokens: HashMap<Rc<str>, Token>,
    macros: HashMap<Token, Rc<Macro>>,
    expanding: HashSet<Token>,
    spent: usize,
}

impl Counter {
    fn token(&mut self, text: &str) -> Token {
        if let Some(&token) = self.tokens.get(text) {
            return token;
        }
        let (text, token) = (Rc::<str>::from(text), self.texts.len() as Token);
        self.texts.push(Rc::clone(&text));
        self.tokens.insert(text, token);
        token
    }

    fn tokens(&mut self, text: &str) -> Vec<Token> {
        code_tokens(text).map(|(_, token)| self.token(token)).collect()
    }

    fn text(&self, token: Token) -> &str {
        &self.texts[(token & !FINAL) as usize]
    }

    fn takes_arguments(&self, name: Token) -> bool {
        self.macros.get(&name).is_some_and(|it| it.parameters.is_some())
    }

    fn spend(&mut self, tokens: usize) -> Result<(), String> {
        self.spent += tokens;
        match self.spent > MAX_MACRO_TOKENS {
            true => Err(format!("macros expand to more than {MAX_MACRO_TOKENS} tokens")),
            false => Ok(()),
        }
    }

    fn define(&mut self, argument: &str) {
        let (name, rest) = first_word(argument);
        let list = argument[name.len()..].strip_prefix('(').and_then(|it| it.split_once(')'));
        let parameters = list
            .map(|(names, _)| names.split(',').map(|it| self.token(it.trim())).zip(0..).collect());
        let body = self.tokens(list.map_or(rest, |(_, body)| body));
        let name = self.token(name);
        self.macros.insert(name, Rc::new(Macro { parameters, body }));
    }

    /// `None` if only glslang can tell.
    fn holds(&mut self, keyword: &str, argument: &str) -> Result<Option<bool>, String> {
        let condition = match keyword {
            "else" => return Ok(Some(true)),
            "ifdef" => format!("defined {argument}"),
            "ifndef" => format!("!defined {argument}"),
            _ => argument.to_owned(),
        };
        let (mut tokens, mut defines) = (self.tokens(&condition), Defines::new());
        let mut is_tested = false;
        for token in tokens.iter_mut().filter(|token| **token != OPEN) {
            if is_tested && self.macros.contains_key(token) {
                defines.insert(self.text(*token).to_owned(), None);
                *token |= FINAL;
            }
            is_tested = self.text(*token) == "defined";
        }
        let tokens = self.expand(&tokens, 0)?;
        self.spend(tokens.iter().map(|&it| self.text(it).len() / 16).sum())?;
        let texts = tokens.into_iter().map(|token| self.text(token));
        if texts.clone().any(|it| ["GL_", "__", "VULKAN"].iter().any(|start| it.starts_with(start)))
        {
            return Ok(None);
        }
        let text: String = texts.map(|it| if it == "defined" { "defined " } else { it }).collect();
        Ok(evaluate(&text, &defines).ok())
    }

    fn expand(&mut self, tokens: &[Token], depth: usize) -> Result<Vec<Token>, String> {
        if depth > MAX_MACRO_DEPTH {
            return Err(format!(
                "macros nest more than {MAX_MACRO_DEPTH} deep in each other's arguments"
            ));
        }
        let mut input = Vec::from_iter(tokens.iter().rev().map(|&token| Input::Token(token)));
        let mut output = Vec::new();
        while let Some(name) = self.next(&mut input) {
            let Some(called) = self.macros.get(&name).cloned() else {
                output.push(name);
                continue;
            };
            if self.expanding.contains(&name) {
                output.push(name | FINAL);
                continue;
            }
            let mut arguments = Vec::new();
            if called.parameters.is_some() {
                let next = self.next(&mut input);
                if next != Some(OPEN) {
                    input.extend(next.map(Input::Token));
                    output.push(name);
                    continue;
                }
                arguments = self.arguments(&mut input)?;
            }
            let replacement = self.substitute(&called, &arguments, depth)?;
            self.expanding.insert(name);
            input.push(Input::EndOfMacro(name));
            input.extend(replacement.into_iter().rev().map(Input::Token));
        }
        Ok(output)
    }

    fn next(&mut self, input: &mut Vec<Input>) -> Option<Token> {
        loop {
            match input.pop()? {
                Input::Token(token) => return Some(token),
                Input::EndOfMacro(name) => self.expanding.remove(&name),
            };
        }
    }

    fn arguments(&mut self, input: &mut Vec<Input>) -> Result<Vec<Vec<Token>>, String> {
        let (mut arguments, mut argument, mut depth) = (Vec::new(), Vec::new(), 0);
        while let Some(token) = self.next(input).filter(|&token| token != CLOSE || depth > 0) {
            self.spend(1)?;
            depth += i32::from(token == OPEN) - i32::from(token == CLOSE);
            match (token, depth) {
                (COMMA, 0) => arguments.push(std::mem::take(&mut argument)),
                _ => argument.push(token),
            }
        }
        arguments.push(argument);
        Ok(arguments)
    }

    fn substitute(
        &mut self,
        called: &Macro,
        arguments: &[Vec<Token>],
        depth: usize,
    ) -> Result<Vec<Token>, String> {
        let expanded = arguments.iter().map(|it| self.expand(it, depth + 1));
        let expanded = expanded.collect::<Result<Vec<_>, _>>()?;
        let (body, mut output) = (&called.body, Vec::new());
        for (index, token) in body.iter().enumerate().filter(|(_, token)| **token != HASH) {
            let is_pasted_on = body[..index].ends_with(&[HASH, HASH]);
            let is_pasted = is_pasted_on || body[index + 1..].starts_with(&[HASH, HASH]);
            let values = if is_pasted { arguments } else { &expanded };
            let argument = called.parameters.as_ref().and_then(|it| values.get(*it.get(token)?));
            let mut tokens = argument.map_or(std::slice::from_ref(token), Vec::as_slice);
            self.spend(tokens.len().max(1))?;
            if is_pasted_on
                && let (Some(left), Some(&right)) = (output.last_mut(), tokens.split_off_first())
            {
                let pasted = [self.text(*left), self.text(right)].concat();
                self.spend(pasted.len())?;
                *left = self.token(&pasted);
            }
            output.extend(tokens);
        }
        Ok(output)
    }
}

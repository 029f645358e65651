//! Refusing a text whose constants or types would exhaust naga's memory.
//!
//! naga writes a constant array or struct out in full wherever it evaluates one, so forty lines of
//! `const b = array(a, a);` ask for a terabyte. A failed allocation cannot be caught. This estimates
//! from the tokens how many values naga would make. It errs upward only where the error is harmless:
//! scalars and vectors never add up, and neither does a table that is indexed at run time.
//!
//! Two other costs grow in the same way and count toward the same limit. naga walks a type as a
//! tree, and it copies a uniform that holds matrices of two rows one element at a time.

use std::{collections::HashMap, ops::Range};

use super::brackets::{Tokens, is_name};
use crate::limits::{MAX_CONSTANT_VALUES, MAX_DECLARATIONS};

/// The values in the largest matrix. Anything this small costs no more than its text.
const SMALL: u64 = 16;

/// Upper bounds for what a type or an expression holds.
#[derive(Clone, Copy, Default)]
struct Size {
    values: u64,
    /// The values in its largest element or member.
    part: u64,
    /// The number itself, in case it is the length of an array.
    number: u64,
    /// The types in its tree, where an array has its element once.
    types: u64,
    has_two_row_matrix: bool,
    is_type: bool,
    is_runtime: bool,
}

impl Size {
    fn of(values: u64, part: u64) -> Self {
        Self { values, part, number: 1, types: 1, ..Self::default() }
    }

    fn max(self, other: Self) -> Self {
        Self {
            values: self.values.max(other.values),
            part: self.part.max(other.part),
            number: self.number.max(other.number),
            types: self.types.max(other.types),
            has_two_row_matrix: self.has_two_row_matrix || other.has_two_row_matrix,
            is_type: self.is_type || other.is_type,
            is_runtime: self.is_runtime || other.is_runtime,
        }
    }
}

/// The offset at which a limit is passed, and the message. Brackets must not nest without a bound.
pub(super) fn too_large_at(tokens: &Tokens) -> Option<(usize, String)> {
    let declarations = declarations(tokens);
    if let Some(extra) = declarations.get(MAX_DECLARATIONS) {
        let message = format!("more than {MAX_DECLARATIONS} declarations outside functions");
        return Some((tokens.offset(extra.start), message));
    }
    let (globals, locals) = Default::default();
    let mut estimate = Estimate { tokens, globals, locals, total: 0, passed_at: None };
    for range in in_order_of_use(tokens, &declarations) {
        estimate.declaration(range);
    }
    let message =
        format!("nested constants and types expand to more than {MAX_CONSTANT_VALUES} values");
    Some((tokens.offset(estimate.passed_at?), message))
}

/// The tokens of each declaration outside functions, from its keyword on.
fn declarations(tokens: &Tokens) -> Vec<Range<usize>> {
    let mut starts = Vec::new();
    let mut index = 0;
    while index < tokens.len() {
        if matches!(
            tokens.get(index),
            "alias" | "const" | "const_assert" | "fn" | "override" | "struct" | "var"
        ) {
            starts.push(index);
        }
        index = tokens.closer(index).unwrap_or(index) + 1;
    }
    // The first one's attributes come before its keyword.
    let first = 0..starts.first().copied().unwrap_or(0);
    starts.push(tokens.len());
    let all = starts.array_windows().map(|&[start, end]| start..end);
    all.chain(Some(first).filter(|it| !it.is_empty())).collect()
}

/// Each declaration after those that it names. A cycle is left for naga to report.
fn in_order_of_use(tokens: &Tokens, declarations: &[Range<usize>]) -> Vec<Range<usize>> {
    let has_size =
        |it: &&Range<usize>| matches!(tokens.get(it.start), "alias" | "const" | "struct");
    let sized = declarations.iter().filter(has_size);
    let mut unvisited: HashMap<_, _> = sized.map(|it| (tokens.get(it.start + 1), it)).collect();
    let mut order = Vec::new();
    for root in declarations {
        if has_size(&root) && unvisited.remove(tokens.get(root.start + 1)).is_none() {
            continue;
        }
        let mut path = vec![(root, root.clone())];
        while let Some((declaration, unread)) = path.last_mut() {
            if let Some(named) = unread.find_map(|index| unvisited.remove(tokens.get(index))) {
                path.push((named, named.clone()));
            } else {
                order.push((*declaration).clone());
                path.pop();
            }
        }
    }
    order
}

struct Estimate<'a> {
    tokens: &'a Tokens<'a>,
    globals: HashMap<&'a str, Size>,
    /// A function's constants. Scopes are ignored, so a name has the largest of its sizes.
    locals: HashMap<&'a str, Size>,
    total: u64,
    passed_at: Option<usize>,
}

impl Estimate<'_> {
    fn declaration(&mut self, range: Range<usize>) {
        let (keyword, name) = (self.tokens.get(range.start), self.tokens.get(range.start + 1));
        let after_name = range.start + 2;
        let size = match keyword {
            "struct" => Size { is_type: true, ..self.list(after_name) },
            "alias" | "const" => {
                let end = self.item_end(after_name..range.end);
                let size = self.expression(after_name..end);
                self.expression(end..range.end);
                Size { is_type: keyword == "alias", is_runtime: false, ..size }
            }
            _ => {
                let size = self.expression(range.clone());
                if keyword == "var"
                    && self.tokens.get(after_name) == "uniform"
                    && size.has_two_row_matrix
                {
                    self.spend(size.values, range.start);
                }
                return self.locals.clear();
            }
        };
        if size.is_type {
            self.spend(size.types, range.start);
        }
        self.globals.insert(name, size);
    }

    fn spend(&mut self, values: u64, at: usize) {
        self.total = self.total.saturating_add(if values > SMALL { values } else { 0 });
        if self.total > MAX_CONSTANT_VALUES as u64 {
            self.passed_at.get_or_insert(at);
        }
    }

    /// The index of the first `,` or `;` that is outside brackets.
    fn item_end(&self, range: Range<usize>) -> usize {
        let mut index = range.start;
        while index < range.end && !matches!(self.tokens.get(index), "," | ";") {
            index = self.tokens.closer(index).unwrap_or(index) + 1;
        }
        index.min(range.end)
    }

    /// The items within the bracket at `open`.
    fn items(&mut self, open: usize) -> Vec<Size> {
        let (mut start, close) = (open + 1, self.tokens.closer(open).unwrap_or(open));
        let mut items = Vec::new();
        while start < close {
            let end = self.item_end(start..close);
            items.push(self.expression(start..end));
            start = end + 1;
        }
        items
    }

    /// An array or struct made of the items within the bracket at `open`.
    fn list(&mut self, open: usize) -> Size {
        let items = self.items(open);
        let largest = items.iter().copied().fold(Size::default(), Size::max);
        let values = items.iter().fold(1, |sum, it| it.values.saturating_add(sum));
        let types = items.iter().fold(1, |sum, it| it.types.saturating_add(sum));
        Size { values, types, part: largest.values, is_type: false, ..largest }
    }

    /// Any run of tokens, statements included. It is as large as its largest operand.
    fn expression(&mut self, range: Range<usize>) -> Size {
        let (mut result, mut sum, mut term) = (Size::default(), 0_u64, 0_u64);
        let (mut index, mut operator) = (range.start, "+");
        while index < range.end {
            let token = self.tokens.get(index);
            if token == "const" {
                let size = Size {
                    is_type: false,
                    is_runtime: false,
                    ..self.expression(index + 2..self.constant_end(index, range.end))
                };
                let known = self.locals.entry(self.tokens.get(index + 1)).or_default();
                *known = known.max(size);
                index = self.constant_end(index, range.end);
            } else if let Some(operand) = self.operand(&mut index) {
                result = result.max(operand);
                match operator {
                    "*" => term = term.saturating_mul(operand.number),
                    "<" => term = term.saturating_mul(1 << operand.number.min(32)),
                    "-" | "/" | "%" | ">" | "&" => {}
                    _ => (sum, term) = (sum.saturating_add(term), operand.number),
                }
            } else {
                operator = token;
                index += 1;
            }
        }
        Size { number: sum.saturating_add(term), ..result }
    }

    /// A constant ends at its `;`, or in broken code where the next begins.
    fn constant_end(&self, start: usize, limit: usize) -> usize {
        let mut index = start + 1;
        while index < limit && !matches!(self.tokens.get(index), ";" | "const") {
            index = self.tokens.closer(index).unwrap_or(index) + 1;
        }
        index.min(limit)
    }

    /// Reads the operand at `index`, if there is one, with its template, arguments and indices.
    fn operand(&mut self, index: &mut usize) -> Option<Size> {
        let (tokens, start) = (self.tokens, *index);
        let token = tokens.get(start);
        let mut cost = 0;
        let mut size = if let Some(close) = tokens.closer(start) {
            *index = close + 1;
            self.items(start).into_iter().fold(Size::default(), Size::max)
        } else if token.starts_with(|c: char| c.is_ascii_digit()) {
            *index += 1;
            Size { number: number(token), ..Size::of(1, 1) }
        } else if is_name(token) && tokens.get(start + 1) != ":" {
            *index += 1;
            self.named(token, index, &mut cost)
        } else {
            return None;
        };
        loop {
            match (tokens.get(*index), tokens.closer(*index)) {
                ("[", Some(close)) => {
                    if self.list(*index).is_runtime && size.values == cost {
                        (cost, size.is_runtime) = (0, true);
                    }
                    *index = close + 1;
                }
                (".", _) => *index += 2,
                _ => break,
            }
            size.values = size.part;
        }
        self.spend(cost, start);
        Some(size)
    }

    /// A constant, a type or a call. `cost` becomes the values that naga may write out for it.
    fn named(&mut self, name: &str, index: &mut usize, cost: &mut u64) -> Size {
        let tokens = self.tokens;
        let declared = [&self.locals, &self.globals].map(|it| it.get(name).copied());
        let mut size =
            declared.into_iter().flatten().reduce(Size::max).unwrap_or_else(|| builtin(name));
        if let ("<", Some(close)) = (tokens.get(*index), tokens.closer(*index)) {
            if let ("array", &[element, length]) = (name, &self.items(*index)[..]) {
                size.values = element.values.saturating_mul(length.number).saturating_add(1);
                (size.part, size.types) = (element.values, element.types.saturating_add(1));
                size.has_two_row_matrix = element.has_two_row_matrix;
            }
            *index = close + 1;
        }
        if let ("(", Some(close)) = (tokens.get(*index), tokens.closer(*index)) {
            let (is_empty, arguments) = (close == *index + 1, self.list(*index));
            *index = close + 1;
            if is_empty {
                *cost = size.values;
            } else if size.is_type {
                size = arguments;
            } else {
                let values = size.values.max(arguments.part);
                size = Size { values, part: values, ..arguments };
            }
            size.is_type = false;
        } else if !size.is_type {
            *cost = size.values;
        }
        size
    }
}

/// Whatever is neither a declared constant nor a declared type.
fn builtin(name: &str) -> Size {
    match name.as_bytes() {
        b"array" => Size { is_type: true, ..Size::of(1, 1) },
        [b'v', b'e', b'c', b'2'..=b'4', ..] => Size::of(4, 1),
        [b'm', b'a', b't', b'2'..=b'4', b'x', rows, ..] => {
            Size { has_two_row_matrix: *rows == b'2', ..Size::of(SMALL, 4) }
        }
        _ => Size { is_runtime: true, ..Size::of(1, 1) },
    }
}

fn number(literal: &str) -> u64 {
    let digits = literal.trim_end_matches(['i', 'u', 'l']);
    match digits.strip_prefix("0x").or(digits.strip_prefix("0X")) {
        Some(hexadecimal) => u64::from_str_radix(hexadecimal, 16).unwrap_or(1),
        None => {
            digits.trim_end_matches(['f', 'h', 'l']).parse::<f64>().map_or(1, |it| it.ceil() as u64)
        }
    }
}

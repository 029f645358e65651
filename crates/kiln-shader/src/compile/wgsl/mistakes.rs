//! naga's errors, placed in the text.

use std::error::Error;

use naga::{Span, WithSpan, front::wgsl::ParseError, valid::ValidationError};

use crate::preprocess::Mistake;

pub(super) fn unparsed(text: &str, error: &ParseError) -> Mistake {
    let labels = error.labels().map(|(_, label)| label).take(1);
    let details = labels.chain(error.notes()).filter(|it| !error.message().contains(it));
    let message = [error.message()].into_iter().chain(details).collect::<Vec<_>>().join("; ");
    mistake(text, error.labels().next().map(|(span, _)| span), message)
}

/// naga lists spans from the enclosing function down to the culprit.
pub(super) fn invalid(text: &str, error: &WithSpan<ValidationError>) -> Mistake {
    let span = error.spans().map(|(span, _)| *span).filter(Span::is_defined).last();
    mistake(text, span, chain(error.as_inner()))
}

pub(super) fn mistake(text: &str, span: Option<Span>, message: String) -> Mistake {
    let Some(before) = span.and_then(|span| text.get(..span.to_range()?.start)) else {
        return Mistake::unplaced(message);
    };
    let line = before.matches('\n').count() + 1;
    let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
    Mistake { line: Some(line as u32), column: Some(column as u32), message }
}

/// An error and its causes, on one line.
pub(super) fn chain(error: &dyn Error) -> String {
    let causes = std::iter::successors(Some(error), |&error| error.source());
    causes.map(ToString::to_string).collect::<Vec<_>>().join(": ")
}

//! Turning a panic in naga into an error that names the line.

use std::{
    cell::Cell,
    panic::{self, AssertUnwindSafe},
    sync::Once,
};

use naga::{Block, Module, Span};

use super::blocks::{children, functions};

thread_local! {
    static IS_CATCHING: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work`, and gives a message if it panics. Nothing is printed.
pub(super) fn catch<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    // Rust has one panic hook for the whole process. This one passes on every panic but ours.
    static HOOK: Once = Once::new();
    if cfg!(panic = "unwind") && !std::thread::panicking() {
        HOOK.call_once(|| {
            let previous = panic::take_hook();
            panic::set_hook(Box::new(move |info| {
                if !IS_CATCHING.get() {
                    previous(info);
                }
            }));
        });
    }
    let was_catching = IS_CATCHING.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    IS_CATCHING.set(was_catching);
    result.map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no reason given");
        format!("naga cannot compile this, so write it another way ({text})")
    })
}

/// The first statement of `module` at which `work` panics, found by leaving out those after it.
pub(super) fn find_statement<T>(module: &Module, work: impl Fn(&Module) -> T) -> Option<Span> {
    let up_to = |count: usize| {
        let (mut module, mut spans) = (module.clone(), Vec::new());
        functions(&mut module).for_each(|it| keep_first(&mut it.body, count, &mut spans));
        (module, spans)
    };
    let spans = up_to(usize::MAX).1;
    let harmless = first_failing(spans.len(), |count| catch(|| work(&up_to(count).0)).is_err());
    spans.get(harmless.checked_sub(1)?).copied().filter(Span::is_defined)
}

/// The first statement of `text` at which `work` panics, for when there is no module yet.
pub(super) fn find_in_text<T>(text: &str, work: impl Fn(&str) -> T) -> Option<Span> {
    let ends = Vec::from_iter(text.match_indices([';', '{']).map(|(offset, _)| offset + 1));
    let fails = |count: usize| {
        let cut = count.checked_sub(1).map_or(0, |last| ends[last]);
        catch(|| work(&without_statements_from(text, cut))).is_err()
    };
    let end = ends[first_failing(ends.len(), fails).checked_sub(1)?];
    Some(Span::from(end - 1..end))
}

/// The least count, of at most `most`, that fails. `most` itself is known to.
fn first_failing(most: usize, fails: impl Fn(usize) -> bool) -> usize {
    Vec::from_iter(0..most).partition_point(|&count| !fails(count))
}

/// Keeps statements, and lists their places, until `spans` has `count` of them.
fn keep_first(block: &mut Block, count: usize, spans: &mut Vec<Span>) {
    for (mut statement, span) in std::mem::take(block).span_into_iter() {
        if spans.len() < count {
            spans.push(span);
            children(&mut statement).into_iter().for_each(|it| keep_first(it, count, spans));
            block.push(statement, span);
        }
    }
}

/// `text` with the bodies of its functions emptied from `cut` on.
fn without_statements_from(text: &str, cut: usize) -> String {
    let mut output = String::new();
    // The braces that are open, and how many of those were written.
    let (mut depth, mut written) = (0_usize, 0_usize);
    let mut is_function = false;
    for (offset, token) in crate::preprocess::tokens(text) {
        if depth == 0 && matches!(token, "fn" | "struct") {
            is_function = token == "fn";
        }
        let closes_written = token == "}" && depth == written;
        let is_kept = offset < cut || depth == 0 || !is_function || closes_written;
        match token {
            "{" => (depth, written) = (depth + 1, written + usize::from(is_kept)),
            "}" => {
                (depth, written) = (depth.saturating_sub(1), written.saturating_sub(is_kept.into()))
            }
            _ => {}
        }
        output.push_str(if is_kept { token } else { "" });
    }
    output
}

#[cfg(test)]
mod tests {
    use naga::{back::spv, front::wgsl::parse_str, valid::Validator};

    use super::*;

    const TEXT: &str = "struct Pair { a: f32, b: f32 }
        fn grow(value: ptr<function, f32>) { *value += LATER; }
        @compute @workgroup_size(1) fn main() {
            var pair: Pair;
            if pair.a > 0 {
                pair.a = 1;
                grow(&pair.b);
                if pair.a > 2 { pair.a = 2; }
            } else { pair.b = 3; }
            pair.a = 4;
        }
        const LATER = 1.0;";

    /// naga by itself panics on this text.
    #[test]
    fn a_panic_in_the_writer_is_traced_to_its_statement() {
        let module = parse_str(TEXT).unwrap();
        let info =
            Validator::new(Default::default(), Default::default()).validate(&module).unwrap();
        let write = |module: &Module| spv::write_vec(module, &info, &Default::default(), None);
        assert!(catch(|| write(&module)).is_err());
        assert_eq!(find_statement(&module, write).unwrap().location(TEXT).line_number, 7);
    }

    #[test]
    fn a_panic_in_the_parser_is_traced_to_its_statement() {
        let parse = |text: &str| assert!(parse_str(text).is_err() || !text.contains("&pair"));
        assert_eq!(find_in_text(TEXT, parse).unwrap().location(TEXT).line_number, 7);
    }
}

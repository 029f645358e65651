//! Errors, warnings and progress, which go to standard error, and text that is fit to print.

use std::fmt::Display;
use std::io::{self, Write};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// Shows the libraries' warnings.
pub(crate) fn log_warnings() {
    let format = tracing_subscriber::fmt().without_time().with_target(false).with_ansi(false);
    format.with_max_level(tracing::Level::WARN).with_writer(io::stderr).init();
}

pub(crate) fn report(error: impl Display) {
    let lines: Vec<_> = error.to_string().lines().map(printable).collect();
    // There is nowhere left to report a failure to.
    writeln!(io::stderr(), "error: {}", lines.join("\n")).ok();
}

/// A bar that is drawn only on a terminal, and goes away when dropped.
pub(crate) fn progress(verb: &'static str, total: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} [{bar:40}] {pos}/{len}, {eta} left");
    ProgressBar::new(total as u64)
        .with_style(style.expect("the template is valid").progress_chars("=> "))
        .with_message(verb)
        .with_finish(ProgressFinish::AndClear)
}

/// Escapes control characters, so that a name from a file cannot break a line or move the cursor.
pub(crate) fn printable(text: impl Display) -> String {
    let escape =
        |c: char| if c.is_control() { c.escape_default().collect() } else { c.to_string() };
    text.to_string().chars().map(escape).collect()
}

/// "1 file" or "2 files".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

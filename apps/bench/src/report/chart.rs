//! The cost of a draw as an SVG chart: a panel for each mode, a dot for each library.
//!
//! The costs span several powers of ten, so the scale is logarithmic, and the marks are dots
//! because the length of a bar would mean nothing on it.

use super::figure::figure;
use super::table::DRAW_CASES;
use super::{Mode, Results};
use crate::library::Library;

const PANELS: [(Mode, &str); 2] =
    [(Mode::Overhead, "The library's own cost"), (Mode::Driver, "Through the driver")];
const WIDTH: f64 = 900.0;
const LEFT: f64 = 170.0;
const PANEL_WIDTH: f64 = 310.0;
const PANEL_STEP: f64 = 365.0;
const TOP: f64 = 92.0;
const ROW: f64 = 17.0;
/// A case's rows and the gap below them.
const GROUP: f64 = ROW * (Library::ALL.len() + 1) as f64;
const BOTTOM: f64 = TOP + GROUP * DRAW_CASES.len() as f64 - ROW;

pub fn draw(results: &Results) -> String {
    let height = BOTTOM + 40.0;
    let subtitle =
        format!("Nanoseconds on a logarithmic scale; further left is better. {}", results.device);
    let mut marks = vec![
        format!(r#"<rect width="{WIDTH}" height="{height}" fill="white"/>"#),
        text(16.0, 26.0, r#"font-size="16" font-weight="bold""#, "CPU cost of one draw"),
        text(16.0, 46.0, r##"fill="#555""##, &subtitle),
    ];
    for (group, case) in DRAW_CASES.iter().enumerate() {
        marks.push(text(16.0, row_y(group, 0) + 4.0, r#"font-weight="bold""#, case));
        for (row, library) in Library::ALL.into_iter().enumerate() {
            let style = format!(r#"text-anchor="end" fill="{}""#, color(library));
            marks.push(text(LEFT - 10.0, row_y(group, row) + 4.0, &style, &library.to_string()));
        }
    }
    for (index, (mode, title)) in PANELS.into_iter().enumerate() {
        let left = LEFT + PANEL_STEP * index as f64;
        marks.push(text(left, TOP - 14.0, r#"font-weight="bold""#, title));
        panel(&mut marks, results, mode, left);
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {WIDTH} {height}\" font-family=\"sans-serif\" font-size=\"12\">\n{}\n</svg>\n",
        marks.join("\n")
    )
}

fn panel(marks: &mut Vec<String>, results: &Results, mode: Mode, left: f64) {
    let decades = decades(results);
    let x = |value: f64| left + PANEL_WIDTH * value.max(1.0).log10() / f64::from(decades);
    for tick in (0..=decades).map(|decade| 10f64.powi(decade)) {
        marks.push(format!(r##"<path d="M{:.1} {TOP}V{BOTTOM}" stroke="#e4e4e4"/>"##, x(tick)));
        marks.push(text(
            x(tick),
            BOTTOM + 18.0,
            r##"text-anchor="middle" fill="#555""##,
            &figure(tick),
        ));
    }
    for (group, case) in DRAW_CASES.iter().enumerate() {
        for (row, library) in Library::ALL.into_iter().enumerate() {
            let Some(value) = results.value(case, library, mode) else { continue };
            let (x, y, color) = (x(value), row_y(group, row), color(library));
            marks.push(format!(
                r#"<path d="M{left} {y}H{x:.1}" stroke="{color}" stroke-dasharray="1 3"/>"#
            ));
            marks.push(format!(r#"<circle cx="{x:.1}" cy="{y}" r="4.5" fill="{color}"/>"#));
            marks.push(text(x + 9.0, y + 4.0, &format!(r#"fill="{color}""#), &figure(value)));
        }
    }
}

/// How many powers of ten hold every figure. The panels share one scale.
fn decades(results: &Results) -> i32 {
    let of_case = |case| {
        Library::ALL.map(|library| PANELS.map(|(mode, _)| results.value(case, library, mode)))
    };
    let values = DRAW_CASES.map(of_case).into_iter().flatten().flatten().flatten();
    values.fold(10.0, f64::max).log10().ceil() as i32
}

fn row_y(group: usize, row: usize) -> f64 {
    TOP + GROUP * group as f64 + ROW * (row as f64 + 0.5)
}

fn color(library: Library) -> &'static str {
    if library == Library::Kiln { "#c8431a" } else { "#44546a" }
}

fn text(x: f64, y: f64, style: &str, words: &str) -> String {
    let words = words.replace('&', "&amp;").replace('<', "&lt;");
    format!(r#"<text x="{x:.1}" y="{y:.1}" {style}>{words}</text>"#)
}

//! A report as aligned text.

use std::io::{self, Write};

use super::report::{Binding, EntryPoint, Report, Resource, Texture, Variable};
use crate::terminal::printable;

/// Where something is, what it is called, and what it is.
type Row = [String; 3];

pub(super) fn write(report: &Report, out: &mut impl Write) -> io::Result<()> {
    for (index, entry) in report.entry_points.iter().enumerate() {
        let gap = if index == 0 { "" } else { "\n" };
        writeln!(out, "{gap}{} `{}`", entry.stage.replace('_', " "), printable(&entry.name))?;
        let rows: Vec<_> = rows(entry).into_iter().map(|row| row.map(printable)).collect();
        let [first, second] =
            [0, 1].map(|column| rows.iter().map(|row| row[column].chars().count()).max());
        let (first, second) = (first.unwrap_or(0), second.unwrap_or(0).min(MAX_NAME_WIDTH));
        for [place, name, what] in rows {
            writeln!(out, "  {place:first$}  {name:second$}  {what}")?;
        }
    }
    Ok(())
}

/// A longer name is printed whole, but does not push the other rows along.
const MAX_NAME_WIDTH: usize = 40;

fn rows(entry: &EntryPoint) -> Vec<Row> {
    let fact = |label: &str, what: String| [label.to_owned(), String::new(), what];
    let mut rows: Vec<_> = entry.bindings.iter().map(binding).collect();
    rows.extend(entry.registers.iter().flatten().map(|it| {
        let count = match it.count {
            Some(1) => String::new(),
            Some(length) => format!(", array of {length}"),
            None => ", unbounded".to_owned(),
        };
        [
            "register".to_owned(),
            it.name.clone(),
            format!("{}, space{}{count}", it.register, it.space),
        ]
    }));
    if entry.push_constant_size > 0 {
        rows.push(fact("push constants", format!("{} bytes", entry.push_constant_size)));
    }
    rows.extend(entry.inputs.iter().map(|it| variable("input", it)));
    rows.extend(entry.outputs.iter().map(|it| variable("output", it)));
    rows.extend(entry.constants.iter().map(|it| {
        [format!("constant {}", it.id), it.name.clone(), format!("{} = {}", it.r#type, it.default)]
    }));
    rows.extend(
        entry.workgroup_size.map(|[x, y, z]| fact("workgroup", format!("{x} x {y} x {z}"))),
    );
    rows.extend(entry.requirements.iter().map(|feature| fact("needs", feature.clone())));
    rows
}

fn variable(direction: &str, it: &Variable) -> Row {
    let mut what = it.r#type.clone();
    if it.first_component > 0 {
        what += &format!(", from component {}", it.first_component);
    }
    if it.blend_source > 0 {
        what += ", second blend source";
    }
    [format!("{direction} {}", it.location), it.name.clone(), what]
}

fn binding(it: &Binding) -> Row {
    let access = |writable: bool| if writable { "writable" } else { "read-only" };
    let resource = match &it.resource {
        Resource::UniformBuffer { min_size } => format!("uniform buffer, {min_size} bytes"),
        Resource::StorageBuffer { min_size, writable } => {
            format!("{} storage buffer, at least {min_size} bytes", access(*writable))
        }
        Resource::Texture(it) => texture(it),
        Resource::CombinedTexture(it) => format!("{} with sampler", texture(it)),
        Resource::StorageImage { dimension, format, writable } => {
            let format = format.as_deref().unwrap_or("any format");
            format!("{} {dimension} storage image, {format}", access(*writable))
        }
        Resource::Sampler { comparison: true } => "comparison sampler".to_owned(),
        Resource::Sampler { comparison: false } => "sampler".to_owned(),
        Resource::TexelBuffer { sample } => format!("{sample} texel buffer"),
        Resource::StorageTexelBuffer { format, writable } => {
            let format = format.as_deref().unwrap_or("any format");
            format!("{} storage texel buffer, {format}", access(*writable))
        }
        Resource::InputAttachment { index, sample, multisampled } => {
            let samples = if *multisampled { "multisampled " } else { "" };
            format!("{samples}{sample} input attachment {index}")
        }
        Resource::AccelerationStructure => "acceleration structure".to_owned(),
        Resource::Unsupported { what } => format!("{what}, which Kiln cannot bind"),
    };
    let what = match it.count {
        Some(1) => resource,
        Some(length) => format!("array of {length}: {resource}"),
        None => format!("unsized array: {resource}"),
    };
    [format!("group {} binding {}", it.group, it.binding), it.names.join(", "), what]
}

fn texture(Texture { dimension, sample, multisampled }: &Texture) -> String {
    format!("{}{dimension} {sample} texture", if *multisampled { "multisampled " } else { "" })
}

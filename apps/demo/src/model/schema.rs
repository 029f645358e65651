//! Turns a model's JSON into the `gltf` crate's types.

use std::borrow::Cow;

use anyhow::{Context, Result, anyhow, bail, ensure};
use encoding_rs::{Encoding, UTF_8};
use gltf::json::Root;
use serde::Deserialize;
use serde_json::{Map, Value};

use super::limits::{self, Allowance};

const EXTENSIONS: [&str; 6] = [
    "KHR_lights_punctual",
    "KHR_materials_emissive_strength",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_texture_transform",
];

pub(super) fn parse(bytes: &[u8]) -> Result<Root> {
    let text = decode(bytes)?;
    // Some exporters pad the JSON chunk with zeros instead of spaces.
    let text = text.trim_end_matches('\0');
    check_size(text)?;
    // Most files fit the schema as they are, which saves a tree of values several times their size.
    let Ok(root) = serde_json::from_str::<Root>(text) else { return parse_leniently(text) };
    let asset = &root.asset;
    check_support(&asset.version, asset.min_version.as_deref(), &root.extensions_required)?;
    Ok(root)
}

/// Reads UTF-8, or whichever encoding a byte-order mark names.
fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or((UTF_8, 0));
    let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
    ensure!(text.trim_start().starts_with('{'), "it is neither glTF nor GLB");
    if malformed {
        let line = 1 + text.chars().take_while(|&c| c != '\u{fffd}').filter(|&c| c == '\n').count();
        bail!("line {line} is not valid {}: save the file as UTF-8", encoding.name());
    }
    Ok(text)
}

/// Counts what is outside strings, since three bytes of JSON can take hundreds once parsed.
fn check_size(text: &str) -> Result<()> {
    let mut objects = Allowance::new(limits::JSON_OBJECTS, "JSON objects");
    let mut values = Allowance::new(limits::JSON_VALUES, "JSON values");
    let mut is_in_string = false;
    for piece in text.split('"') {
        if is_in_string {
            let escapes = piece.len() - piece.trim_end_matches('\\').len();
            is_in_string = escapes % 2 == 1;
            continue;
        }
        for byte in piece.bytes() {
            match byte {
                b'{' => objects.spend(1).and(values.spend(1))?,
                b'[' | b',' => values.spend(1)?,
                _ => {}
            }
        }
        is_in_string = true;
    }
    Ok(())
}

fn check_support(version: &str, min_version: Option<&str>, required: &[String]) -> Result<()> {
    ensure!(version.split('.').next() == Some("2"), "it is glTF {version}; only 2 is supported");
    // A later 2.x can be read as 2.0 unless it says otherwise.
    if let Some(needed) = min_version {
        let numbers = needed.split('.').map(|it| it.trim().parse().ok());
        let numbers: Option<Vec<u64>> = numbers.chain([Some(0)]).take(2).collect();
        let is_met = numbers.is_some_and(|numbers| numbers[..] <= [2, 0][..]);
        ensure!(is_met, "it needs a reader of glTF {needed}; only 2.0 is supported");
    }
    let required = required.iter().map(String::as_str);
    let missing: Vec<_> = required.filter(|name| !EXTENSIONS.contains(name)).collect();
    ensure!(missing.is_empty(), "it requires an unsupported extension: {}", missing.join(", "));
    Ok(())
}

/// Takes what glTF allows and the schema does not, and says where anything else is wrong.
fn parse_leniently(text: &str) -> Result<Root> {
    let mut root: Map<String, Value> = serde_json::from_str(text).context("its JSON is broken")?;

    // These come first, since they explain whatever else the schema would object to.
    let asset = |field| root.get("asset").and_then(|asset| asset[field].as_str());
    let version = asset("version").context("it has no asset.version, so it is not glTF")?;
    let required = root.get("extensionsRequired").and_then(|it| Vec::deserialize(it).ok());
    check_support(version, asset("minVersion"), &required.unwrap_or_default())?;

    // The schema is stricter than glTF about things that are not shown, and about empty scenes.
    root.remove("animations");
    root.remove("cameras");
    let scenes = root.get_mut("scenes").and_then(Value::as_array_mut).into_iter().flatten();
    for scene in scenes.filter_map(Value::as_object_mut) {
        scene.entry("nodes").or_insert(Value::Array(Vec::new()));
    }
    let mut root = Value::Object(root);
    normalize(&mut root);
    // The message quotes the value, which may be of any length.
    serde_path_to_error::deserialize(root).map_err(|error| anyhow!("{:.300}", error.to_string()))
}

/// glTF lets an integer be written as `1.0` or `1e3`, and `extras` be of any type.
fn normalize(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(normalize),
        Value::Object(fields) => {
            fields.remove("extras");
            fields.values_mut().for_each(normalize);
        }
        _ => {
            if let Some(number) =
                value.as_f64().filter(|&number| number == f64::from(number as u32))
            {
                *value = (number as u32).into();
            }
        }
    }
}

//! The file's JSON and buffers, with checked access to both.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use encoding_rs::{Encoding, UTF_8};
use gltf::json::root::Get;
use gltf::json::validation::{Checked, USize64};
use gltf::json::{self, Index};
use serde_json::Value;

use super::limits::{self, Allowance};
use super::uri;

const EXTENSIONS: [&str; 5] = [
    "KHR_lights_punctual",
    "KHR_materials_emissive_strength",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_texture_transform",
];

const GLB_HEADER_BYTES: usize = 12;

pub(super) struct Document {
    pub root: json::Root,
    /// Where relative URIs start.
    pub folder: PathBuf,
    buffers: Vec<Vec<u8>>,
}

impl Document {
    pub(super) fn open(path: &Path) -> Result<Self> {
        let mut bytes = Allowance::new(limits::FILE_BYTES, "bytes");
        let file = uri::read_file(path, &mut bytes)?;
        let (text, mut chunk) = split(&file)?;
        let root = parse(&decode(&text)?)?;
        let folder = path.parent().unwrap_or(path).to_owned();

        let mut buffers = Vec::new();
        for (index, buffer) in root.buffers.iter().enumerate() {
            let contents = match &buffer.uri {
                Some(uri) => uri::read(uri, &folder, &mut bytes),
                None => chunk.take().map(Cow::into_owned).context("it has no URI or GLB chunk"),
            };
            buffers.push(contents.with_context(|| format!("buffer {index}"))?);
        }
        Ok(Self { root, folder, buffers })
    }

    pub(super) fn get<T>(&self, index: Index<T>) -> Result<&T>
    where
        json::Root: Get<T>,
    {
        self.root.get(index).with_context(|| {
            let kind = std::any::type_name::<T>().rsplit("::").next().unwrap_or_default();
            format!("there is no {} {index}", kind.to_lowercase())
        })
    }

    /// The bytes of a buffer view.
    pub(super) fn view(&self, index: Index<json::buffer::View>) -> Result<&[u8]> {
        let view = self.get(index)?;
        self.get(view.buffer)?;
        let buffer = &self.buffers[view.buffer.value()];
        let rest = buffer.get(size(view.byte_offset.unwrap_or_default())..);
        rest.and_then(|rest| rest.get(..size(view.byte_length))).with_context(|| {
            let (number, length) = (view.buffer, buffer.len());
            format!("view {index} runs past the {length} bytes of buffer {number}")
        })
    }

    pub(super) fn buffer_bytes(&self) -> usize {
        self.buffers.iter().map(Vec::len).sum()
    }
}

/// A size from the file. One too large for this machine fails whichever check it meets.
pub(super) fn size(value: USize64) -> usize {
    usize::try_from(value.0).unwrap_or(usize::MAX)
}

/// An enumerated property's value, if it is one that glTF defines.
pub(super) fn valid<T>(value: Checked<T>, property: &str) -> Result<T> {
    match value {
        Checked::Valid(value) => Ok(value),
        Checked::Invalid => bail!("its {property} is not one that glTF defines"),
    }
}

type Chunk<'a> = Cow<'a, [u8]>;

/// Separates the JSON from the binary chunk, if there is one.
fn split(file: &[u8]) -> Result<(Chunk<'_>, Option<Chunk<'_>>)> {
    ensure!(!file.is_empty(), "the file is empty");
    let unmarked = file.strip_prefix("\u{feff}".as_bytes()).unwrap_or(file);
    if !unmarked.starts_with(b"glTF") {
        return Ok((file.into(), None));
    }
    // The container's reader subtracts the header from this length unchecked.
    let length = unmarked
        .get(8..GLB_HEADER_BYTES)
        .map_or(0, |bytes| u32::from_le_bytes(bytemuck::pod_read_unaligned(bytes)) as usize);
    let whole = unmarked.get(..length).filter(|_| length >= GLB_HEADER_BYTES);
    let glb = gltf::Glb::from_slice(whole.context("the GLB file is cut short")?)
        .map_err(|error| anyhow!("the GLB container is broken: {error}"))?;
    Ok((glb.json, glb.bin))
}

/// Reads UTF-8, or whichever encoding a byte-order mark names.
fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    Allowance::new(limits::JSON_BYTES, "bytes of JSON").spend(bytes.len())?;
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or((UTF_8, 0));
    let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
    ensure!(text.trim_start().starts_with('{'), "it is neither glTF nor GLB");
    if malformed {
        let line = 1 + text.chars().take_while(|&c| c != '\u{fffd}').filter(|&c| c == '\n').count();
        bail!("line {line} is not valid {}: save the file as UTF-8", encoding.name());
    }
    Ok(text)
}

fn parse(text: &str) -> Result<json::Root> {
    // Some exporters pad the JSON chunk with zeros instead of spaces.
    let text = text.trim_end_matches('\0');
    let mut root: serde_json::Map<String, Value> =
        serde_json::from_str(text).context("its JSON is broken")?;

    // These come first, since they explain whatever else the schema would object to.
    let version = root.get("asset").and_then(|asset| asset["version"].as_str());
    let version = version.context("it has no asset.version, so it is not glTF")?;
    ensure!(version.split('.').next() == Some("2"), "it is glTF {version}; only 2 is supported");
    let required = root.get("extensionsRequired").and_then(Value::as_array).into_iter().flatten();
    let missing: Vec<_> =
        required.filter_map(Value::as_str).filter(|name| !EXTENSIONS.contains(name)).collect();
    ensure!(missing.is_empty(), "it requires an unsupported extension: {}", missing.join(", "));

    // The schema is stricter than glTF about things that are not shown, and about empty scenes.
    root.remove("animations");
    root.remove("cameras");
    let scenes = root.get_mut("scenes").and_then(Value::as_array_mut).into_iter().flatten();
    for scene in scenes.filter_map(Value::as_object_mut) {
        scene.entry("nodes").or_insert(Value::Array(Vec::new()));
    }
    root.values_mut().for_each(restore_integers);
    serde_path_to_error::deserialize(Value::Object(root)).map_err(|error| anyhow!("{error}"))
}

/// glTF lets an integer be written as `1.0` or `1e3`.
fn restore_integers(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(restore_integers),
        Value::Object(fields) => fields.values_mut().for_each(restore_integers),
        _ => {
            if let Some(number) =
                value.as_f64().filter(|&number| number == f64::from(number as u32))
            {
                *value = (number as u32).into();
            }
        }
    }
}

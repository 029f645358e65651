//! Finds the JSON and the binary chunk in a `.gltf` or `.glb` file, without reading either.

use std::ops::Range;

use anyhow::{Context, Result, ensure};

use super::blob::Blob;

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
const HEADER_BYTES: usize = 12;
const CHUNK_HEADER_BYTES: usize = 8;

pub(super) struct Chunks {
    pub json: Range<usize>,
    pub binary: Option<Range<usize>>,
}

pub(super) fn split(file: &Blob) -> Result<Chunks> {
    ensure!(file.len() > 0, "the file is empty");
    let is_marked = *file.read(0..BYTE_ORDER_MARK.len())? == *BYTE_ORDER_MARK;
    let start = if is_marked { BYTE_ORDER_MARK.len() } else { 0 };
    let header = file.read(start..start + HEADER_BYTES)?;
    if !header.starts_with(b"glTF") {
        return Ok(Chunks { json: 0..file.len(), binary: None });
    }
    let length =
        word(&header, 2).filter(|length| (HEADER_BYTES..=file.len() - start).contains(length));
    let end = start + length.context("the GLB file is cut short")?;
    let version = word(&header, 1).unwrap_or_default();
    ensure!(version == 2, "it is GLB version {version}; only 2 is supported");

    let json = chunk(file, start + HEADER_BYTES..end, b"JSON")?;
    let json = json.context("the GLB container is broken: its first chunk is not JSON")?;
    let binary = if json.end < end { chunk(file, json.end..end, b"BIN\0")? } else { None };
    Ok(Chunks { json, binary })
}

/// The contents of the chunk at the start of `rest`, if it is of this kind.
fn chunk(file: &Blob, rest: Range<usize>, kind: &[u8; 4]) -> Result<Option<Range<usize>>> {
    let start = rest.start + CHUNK_HEADER_BYTES;
    let header = file.read(rest.start..start)?;
    let end = word(&header, 0).map(|length| start.saturating_add(length));
    let end = end.filter(|&end| end <= rest.end);
    let end = end.context("the GLB container is broken: a chunk runs past its end")?;
    Ok(header.ends_with(kind).then_some(start..end))
}

fn word(bytes: &[u8], index: usize) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.as_chunks().0.get(index)?) as usize)
}

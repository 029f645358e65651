//! The file's JSON and buffers, with checked access to both.

use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use gltf::json::root::Get;
use gltf::json::validation::{Checked, USize64};
use gltf::json::{self, Index};

use super::blob::Blob;
use super::container::{self, Chunks};
use super::limits::{self, Allowance};
use super::{schema, uri};

pub(super) struct Document {
    pub root: json::Root,
    /// Where relative URIs start.
    pub folder: PathBuf,
    buffers: Vec<Blob>,
    buffer_bytes: usize,
}

impl Document {
    /// Reads the JSON, and finds the buffers.
    pub(super) fn open(path: &Path) -> Result<Self> {
        let (file, mut bytes) = (Blob::open(path)?, Allowance::new(limits::FILE_BYTES, "bytes"));
        bytes.spend(file.len())?;
        let Chunks { json, mut binary } = container::split(&file)?;
        Allowance::new(limits::JSON_BYTES, "bytes of JSON").spend(json.len())?;
        let mut root = schema::parse(&file.read(json)?)?;
        let folder = path.parent().unwrap_or(path).to_owned();

        let mut buffers = Vec::new();
        for (index, buffer) in root.buffers.iter_mut().enumerate() {
            let mut open = || {
                let Some(uri) = buffer.uri.take() else {
                    return Ok(Blob::part_of(
                        path,
                        binary.take().context("it has no URI or GLB chunk")?,
                    ));
                };
                let blob = uri::open(&uri, &folder)?;
                bytes.spend(if matches!(blob, Blob::File { .. }) { blob.len() } else { 0 })?;
                anyhow::Ok(blob)
            };
            buffers.push(open().with_context(|| format!("buffer {index}"))?);
        }
        Ok(Self { root, folder, buffer_bytes: buffers.iter().map(Blob::len).sum(), buffers })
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

    /// Where a buffer view's bytes are. This reads none of them.
    pub(super) fn locate(&self, index: Index<json::buffer::View>) -> Result<(&Blob, Range<usize>)> {
        let view = self.get(index)?;
        self.get(view.buffer)?;
        let (buffer, start) =
            (&self.buffers[view.buffer.value()], size(view.byte_offset.unwrap_or_default()));
        let end = start.checked_add(size(view.byte_length)).filter(|&end| end <= buffer.len());
        let end = end.with_context(|| {
            let (number, length) = (view.buffer, buffer.len());
            format!("view {index} runs past the {length} bytes of buffer {number}")
        })?;
        Ok((buffer, start..end))
    }

    pub(super) fn buffer_bytes(&self) -> usize {
        self.buffer_bytes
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

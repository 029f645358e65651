//! Finds the bytes that a URI stands for.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use data_url::DataUrl;
use percent_encoding::percent_decode_str;

use super::blob::Blob;

/// Decodes a data URI, or finds a file named relative to `folder`.
pub(super) fn open(uri: &str, folder: &Path) -> Result<Blob> {
    if let Ok(data) = DataUrl::process(uri) {
        let (bytes, _) = data.decode_to_vec().map_err(|_| anyhow!("its data URI is not base64"))?;
        return Ok(Blob::Memory(bytes));
    }
    ensure!(!uri.contains("://"), "{uri} is not fetched: save it beside the model");
    let path = resolve(uri, folder);
    Blob::open(&path).with_context(|| format!("cannot read {}", path.display()))
}

/// Exporters on Windows write backslashes, and some do not escape a `%` in a name.
fn resolve(uri: &str, folder: &Path) -> PathBuf {
    let uri = uri.replace('\\', "/");
    let decoded = folder.join(&*percent_decode_str(&uri).decode_utf8_lossy());
    let literal = folder.join(&uri);
    if !decoded.exists() && literal.exists() { literal } else { decoded }
}

//! Finds the bytes that a URI stands for.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use data_url::DataUrl;
use percent_encoding::percent_decode_str;

use super::limits::Allowance;

/// Reads a data URI, or a file named relative to `folder`.
pub(super) fn read(uri: &str, folder: &Path, bytes: &mut Allowance) -> Result<Vec<u8>> {
    if let Ok(data) = DataUrl::process(uri) {
        return Ok(data.decode_to_vec().map_err(|_| anyhow!("its data URI is not base64"))?.0);
    }
    ensure!(!uri.contains("://"), "{uri} is not fetched: save it beside the model");
    let path = resolve(uri, folder);
    read_file(&path, bytes).with_context(|| format!("cannot read {}", path.display()))
}

/// Exporters on Windows write backslashes, and some do not escape a `%` in a name.
fn resolve(uri: &str, folder: &Path) -> PathBuf {
    let uri = uri.replace('\\', "/");
    let decoded = folder.join(&*percent_decode_str(&uri).decode_utf8_lossy());
    let literal = folder.join(&uri);
    if !decoded.exists() && literal.exists() { literal } else { decoded }
}

/// Reads a whole file. Anything else, such as a pipe, might never end.
pub(super) fn read_file(path: &Path, bytes: &mut Allowance) -> Result<Vec<u8>> {
    let metadata = path.metadata()?;
    ensure!(metadata.is_file(), "it is not a file");
    let size = usize::try_from(metadata.len())?;
    bytes.spend(size)?;
    let mut contents = Vec::new();
    contents.try_reserve_exact(size)?;
    File::open(path)?.take(metadata.len()).read_to_end(&mut contents)?;
    Ok(contents)
}

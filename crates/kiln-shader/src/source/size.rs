//! How large a file may be.

use super::language::Language;
use crate::{
    error::{Error, Result},
    limits::{MAX_SOURCE_BYTES, MAX_SPIRV_BYTES},
};

pub(super) fn max_bytes(language: Option<Language>) -> usize {
    let is_binary = matches!(language, Some(Language::Spirv | Language::Dxil));
    if is_binary { MAX_SPIRV_BYTES } else { MAX_SOURCE_BYTES }
}

pub(crate) fn check_size(file: &str, language: Option<Language>, bytes: usize) -> Result<()> {
    let limit = max_bytes(language);
    if bytes > limit {
        return Err(Error::Limit { file: file.to_owned(), what: "bytes", limit });
    }
    Ok(())
}

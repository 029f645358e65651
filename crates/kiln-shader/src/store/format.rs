//! The header that every Kiln file starts with.

use std::{io::Read, path::Path};

use super::{FormatError, StoreError, atomic};
use crate::hash::ContentHash;

const MAGIC: &[u8; 4] = b"KILN";
const NAME_BYTES: usize = 16;
/// The magic number, the format's name, its version and the payload's length.
const FIELD_BYTES: usize = MAGIC.len() + NAME_BYTES + size_of::<u32>() + size_of::<u64>();
/// The fields and the checksum.
const HEADER_BYTES: usize = FIELD_BYTES + size_of::<ContentHash>();

/// A kind of file: named, versioned, checksummed and limited in size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FileFormat {
    name: &'static str,
    version: u32,
    oldest_read: u32,
    max_payload: u64,
}

impl FileFormat {
    /// A format whose payload is at most `max_payload` bytes. Files carry the first 16 bytes of
    /// `name`. Raise `version` whenever the payload's meaning changes.
    pub const fn new(name: &'static str, version: u32, max_payload: u64) -> Self {
        Self { name, version, oldest_read: version, max_payload }
    }

    /// Also reads, and merges into, files of the versions from `oldest` on. This is for a format
    /// whose later versions only add to it. A [`Store`](super::Store) names its files by version,
    /// so it never finds older ones.
    #[must_use]
    pub const fn also_reading(self, oldest: u32) -> Self {
        Self { oldest_read: oldest, ..self }
    }

    /// The bytes of a file that holds `payload`.
    pub fn encode(self, payload: &[u8]) -> Result<Vec<u8>, FormatError> {
        self.encode_keyed(&[], payload)
    }

    /// The payload of a file, if it is intact and of this format and version.
    pub fn decode(self, bytes: &[u8]) -> Result<&[u8], FormatError> {
        self.decode_keyed(&[], bytes)
    }

    /// Reads and checks a file, and returns its payload.
    pub fn read(self, path: impl AsRef<Path>) -> Result<Vec<u8>, StoreError> {
        self.read_keyed(&[], path.as_ref())
    }

    /// Replaces a file atomically, making its folder if need be.
    pub fn write(self, path: impl AsRef<Path>, payload: &[u8]) -> Result<(), StoreError> {
        let path = path.as_ref();
        let bytes = self.encode(payload).map_err(StoreError::format(path))?;
        atomic::replace(path, &bytes).map_err(StoreError::io(path))
    }

    /// Replaces a file with what `merge` makes of its payload, under a lock on its folder, so
    /// that processes which share it lose none of each other's work.
    ///
    /// `merge` gets `None` if the file is missing, damaged or outdated. A file of a later
    /// version is left alone, with an error.
    pub fn update(
        self,
        path: impl AsRef<Path>,
        merge: impl FnOnce(Option<Vec<u8>>) -> Vec<u8>,
    ) -> Result<(), StoreError> {
        let path = path.as_ref();
        let _lock = atomic::lock(path).map_err(StoreError::io(path))?;
        let old = match self.read(path) {
            Ok(payload) => Some(payload),
            Err(error) if error.is_not_found() => None,
            Err(error) if is_worthless(&error) => {
                tracing::warn!("replacing {error}");
                None
            }
            Err(error) => return Err(error),
        };
        self.write(path, &merge(old))
    }

    /// As much of the name as is safe in a file name.
    pub(super) fn label(self) -> String {
        self.name.chars().filter(char::is_ascii_alphanumeric).take(NAME_BYTES).collect()
    }

    /// Differs between formats, and between versions of one.
    pub(super) fn identity(self) -> Vec<u8> {
        [&self.signature()[..], &self.version.to_le_bytes()].concat()
    }

    /// The checksum covers `key`, so a file copied to another key's name reads as damaged.
    pub(super) fn encode_keyed(self, key: &[u8], payload: &[u8]) -> Result<Vec<u8>, FormatError> {
        let length = payload.len() as u64;
        if length > self.max_payload {
            return Err(FormatError::TooLarge { limit: self.max_payload });
        }
        let fields = [&self.identity()[..], &length.to_le_bytes()].concat();
        let checksum = ContentHash::of_all([&fields, key, payload]);
        Ok([&fields[..], checksum.as_bytes(), payload].concat())
    }

    pub(super) fn read_keyed(self, key: &[u8], path: &Path) -> Result<Vec<u8>, StoreError> {
        let mut bytes = Vec::new();
        // One byte past the limit is enough for `decode_keyed` to refuse the file.
        let most = self.max_payload.saturating_add(HEADER_BYTES as u64 + 1);
        let file = atomic::open(path).map_err(StoreError::io(path))?;
        if file.metadata().is_ok_and(|metadata| metadata.len() >= most) {
            return Err(StoreError::format(path)(FormatError::TooLarge {
                limit: self.max_payload,
            }));
        }
        file.take(most).read_to_end(&mut bytes).map_err(StoreError::io(path))?;
        self.decode_keyed(key, &bytes).map_err(StoreError::format(path))?;
        bytes.drain(..HEADER_BYTES);
        Ok(bytes)
    }

    fn decode_keyed<'a>(self, key: &[u8], bytes: &'a [u8]) -> Result<&'a [u8], FormatError> {
        let signature = self.signature();
        let Some(after_signature) = bytes.strip_prefix(&signature[..]) else {
            return Err(match signature.starts_with(bytes) {
                true => FormatError::Damaged,
                false => FormatError::WrongFormat { expected: self.name },
            });
        };
        let (header, payload) = bytes.split_at_checked(HEADER_BYTES).ok_or(FormatError::Damaged)?;
        if payload.len() as u64 > self.max_payload {
            return Err(FormatError::TooLarge { limit: self.max_payload });
        }
        // The checksum comes first, so that a flipped bit cannot pass for a later version.
        let (fields, checksum) = header.split_at(FIELD_BYTES);
        if ContentHash::of_all([fields, key, payload]).as_bytes() != checksum {
            return Err(FormatError::Damaged);
        }
        let found = u32::from_le_bytes(*after_signature.first_chunk().ok_or(FormatError::Damaged)?);
        if !(self.oldest_read.min(self.version)..=self.version).contains(&found) {
            return Err(FormatError::WrongVersion { found, expected: self.version });
        }
        Ok(payload)
    }

    fn signature(self) -> Vec<u8> {
        let padded_name = self.name.bytes().chain(std::iter::repeat(0)).take(NAME_BYTES);
        MAGIC.iter().copied().chain(padded_name).collect()
    }
}

/// Whether a file that gave this error holds nothing that a later or luckier reader could use.
fn is_worthless(error: &StoreError) -> bool {
    match error {
        StoreError::Format { problem: FormatError::WrongVersion { found, expected }, .. } => {
            found < expected
        }
        StoreError::Format { problem, .. } => !matches!(problem, FormatError::TooLarge { .. }),
        StoreError::Io { .. } => false,
    }
}

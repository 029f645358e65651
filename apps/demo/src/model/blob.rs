//! Bytes whose length is known at once, and which are read only when they are needed.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

pub(super) enum Blob {
    Memory(Vec<u8>),
    File { path: PathBuf, range: Range<usize>, contents: OnceCell<Vec<u8>> },
}

impl Blob {
    /// A whole file. Anything else, such as a pipe, might never end.
    pub(super) fn open(path: &Path) -> Result<Self> {
        let metadata = path.metadata()?;
        ensure!(metadata.is_file(), "it is not a file");
        Ok(Self::part_of(path, 0..usize::try_from(metadata.len())?))
    }

    pub(super) fn part_of(path: &Path, range: Range<usize>) -> Self {
        Self::File { path: path.to_owned(), range, contents: OnceCell::new() }
    }

    pub(super) fn len(&self) -> usize {
        match self {
            Self::Memory(bytes) => bytes.len(),
            Self::File { range, .. } => range.len(),
        }
    }

    /// All of it, which is then kept.
    pub(super) fn bytes(&self) -> Result<&[u8]> {
        match self {
            Self::Memory(bytes) => Ok(bytes),
            Self::File { contents, .. } => match contents.get() {
                Some(bytes) => Ok(bytes),
                None => {
                    self.read(0..self.len()).map(|bytes| &**contents.get_or_init(|| bytes.into()))
                }
            },
        }
    }

    /// As much of `part` as there is.
    pub(super) fn read(&self, part: Range<usize>) -> Result<Cow<'_, [u8]>> {
        let part = part.start.min(self.len())..part.end.min(self.len());
        let (path, start) = match self {
            Self::Memory(bytes) => return Ok(bytes[part].into()),
            Self::File { path, range, .. } => (path, range.start + part.start),
        };
        let read = || {
            let (mut file, mut bytes) = (File::open(path)?, Vec::new());
            bytes.try_reserve_exact(part.len())?;
            file.seek(SeekFrom::Start(start as u64))?;
            file.take(part.len() as u64).read_to_end(&mut bytes)?;
            ensure!(bytes.len() == part.len(), "it shrank while it was being read");
            Ok(bytes.into())
        };
        read().with_context(|| format!("cannot read {}", path.display()))
    }
}

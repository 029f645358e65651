//! The files of a shader whose compiler finds imports by itself.

use std::ops::Range;

/// How an expanded text divides into files again.
#[derive(Clone, Debug)]
pub(crate) struct Bundle {
    /// The root comes first.
    pub(crate) files: Vec<BundledFile>,
    /// Each as `NAME=VALUE`.
    pub(crate) defines: Vec<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct BundledFile {
    /// The number of its library's folder, and then its name there.
    pub(crate) path: String,
    pub(crate) bytes: Range<usize>,
    /// The lines of the text that come before it.
    pub(super) lines_before: u32,
}

impl Bundle {
    /// With the text, all that decides what the files compile to.
    pub(super) fn layout(&self) -> impl Iterator<Item = String> {
        let files = self.files.iter().map(|file| format!("{} {}", file.bytes.end, file.path));
        files.chain(self.defines.iter().map(|define| format!("-D{define}")))
    }

    /// The first part of each path, in the order of search.
    pub(crate) fn search_folders(&self) -> impl Iterator<Item = String> {
        let numbers = self.files.iter().filter_map(|it| it.path.split_once('/')?.0.parse().ok());
        numbers.collect::<std::collections::BTreeSet<usize>>().into_iter().map(|it| it.to_string())
    }

    /// Where in the text a line is, given the path at which a compiler saw its file.
    pub(crate) fn line_in_text(&self, path: &str, line: u32) -> Option<u32> {
        let path = path.replace('\\', "/");
        let files = self.files.iter().filter(|file| path.ends_with(&file.path));
        files.max_by_key(|file| file.path.len())?.lines_before.checked_add(line)
    }
}

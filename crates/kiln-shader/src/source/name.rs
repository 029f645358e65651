//! Names of files within a library.

/// A path from a library's root, spelled the same on every system: parts joined by `/`, with no
/// `.` or `..`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct FileName {
    /// Zero for the library's own files, and from one for those that it includes.
    folder: usize,
    path: String,
}

impl FileName {
    /// `None` if `path` is absolute or climbs out of the library.
    pub(crate) fn new(path: &str) -> Option<Self> {
        let has_drive =
            matches!(path.as_bytes(), [letter, b':', ..] if letter.is_ascii_alphabetic());
        if has_drive || path.starts_with(['/', '\\']) {
            return None;
        }
        let mut parts = Vec::new();
        for part in path.split(['/', '\\']) {
            match part {
                "" | "." => {}
                ".." => _ = parts.pop()?,
                _ => parts.push(part),
            }
        }
        Some(Self { folder: 0, path: parts.join("/") })
    }

    /// The name of text that is in no file. It only labels errors and anchors imports.
    pub(crate) fn label(text: &str) -> Self {
        Self { folder: 0, path: text.to_owned() }
    }

    /// Where an import of `path` from this file may lead: beside it, then from the root of each of
    /// a library's `folders`.
    pub(crate) fn import_candidates(
        &self,
        path: &str,
        folders: usize,
    ) -> impl Iterator<Item = Self> + use<> {
        let from_root = Self::new(path);
        let beside = match self.path.rsplit_once('/').filter(|_| !path.starts_with(['/', '\\'])) {
            Some((parent, _)) => Self::new(&format!("{parent}/{path}")),
            None => from_root.clone(),
        };
        let beside = beside.map(|name| Self { folder: self.folder, ..name });
        let from_roots =
            (0..folders).filter_map(move |folder| Some(Self { folder, ..from_root.clone()? }));
        beside.into_iter().chain(from_roots)
    }

    pub(crate) fn folder(&self) -> usize {
        self.folder
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.path
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_path_agree() {
        for path in ["a/b.wgsl", "./a//b.wgsl", r"a\b.wgsl", "c/../a/b.wgsl"] {
            assert_eq!(FileName::new(path).unwrap().as_str(), "a/b.wgsl");
        }
    }

    #[test]
    fn nothing_leads_out_of_the_library() {
        for path in ["../a", "a/../../b", "/a", r"\\host\a", r"C:\a", "c:a"] {
            assert_eq!(FileName::new(path), None, "{path}");
        }
    }
}

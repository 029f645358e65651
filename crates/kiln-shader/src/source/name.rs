//! Names of files within a library.

/// A path from a library's root, spelled the same on every system: parts joined by `/`, with no
/// `.` or `..`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct FileName(String);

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
        Some(Self(parts.join("/")))
    }

    /// The name of text that is in no file. It only labels errors and anchors imports.
    pub(crate) fn label(text: &str) -> Self {
        Self(text.to_owned())
    }

    /// Where an import of `path` from this file may lead: beside it, then from the root.
    pub(crate) fn import_candidates(&self, path: &str) -> impl Iterator<Item = Self> + use<> {
        let folder = self.0.rsplit_once('/').filter(|_| !path.starts_with(['/', '\\']));
        let beside = folder.and_then(|(folder, _)| Self::new(&format!("{folder}/{path}")));
        beside.into_iter().chain(Self::new(path))
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.0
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

//! A set of shader files, on disk or in the binary.

use std::{
    collections::BTreeMap,
    fmt,
    fs::{self, File},
    hash::{Hash, Hasher},
    io::{self, Read},
    path::{Path, PathBuf},
    sync::Arc,
};

use super::{
    language::Language,
    name::FileName,
    size::{check_size, max_bytes},
};
use crate::{
    error::{Error, Result},
    hash::ContentHash,
};

/// A library of shader files, which may import each other. Cloning it is cheap.
///
/// ```
/// use kiln_shader::Shaders;
///
/// let shaders = Shaders::folder("shaders");
/// let source = shaders.load("mesh.wgsl").define("NORMAL_MAP");
/// assert_eq!(source.name(), "mesh.wgsl");
/// ```
#[derive(Clone)]
pub struct Shaders(Arc<Library>);

struct Library {
    /// Stands for the files, so that comparing two libraries is cheap.
    identity: ContentHash,
    files: Files,
}

enum Files {
    Folder(PathBuf),
    Embedded(BTreeMap<FileName, Vec<u8>>),
}

impl Shaders {
    /// The files under a folder, read when a program needs them.
    pub fn folder(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        let identity = ContentHash::of_all([path.as_os_str().as_encoded_bytes()]);
        Self(Arc::new(Library { identity, files: Files::Folder(path) }))
    }

    /// Files given as names and contents, usually from `include_str!` or `include_bytes!`.
    pub fn embedded(
        files: impl IntoIterator<Item = (impl Into<String>, impl AsRef<[u8]>)>,
    ) -> Self {
        let entry = |name: String, contents: &[u8]| {
            (FileName::new(&name).unwrap_or_else(|| FileName::label(&name)), contents.to_vec())
        };
        let files: BTreeMap<_, _> = files
            .into_iter()
            .map(|(name, contents)| entry(name.into(), contents.as_ref()))
            .collect();
        let identity = ContentHash::of_all(
            files.iter().flat_map(|(name, contents)| [name.as_str().as_bytes(), contents]),
        );
        Self(Arc::new(Library { identity, files: Files::Embedded(files) }))
    }

    /// The name of every file with a shader's extension, sorted. Hidden files are left out.
    pub fn files(&self) -> Result<Vec<String>> {
        let mut names = Vec::new();
        match &self.0.files {
            Files::Folder(root) => list(root, "", &mut names)?,
            Files::Embedded(files) => names.extend(files.keys().map(|name| name.as_str().into())),
        }
        names.retain(|name| Language::of_file(name).is_some());
        names.sort();
        Ok(names)
    }

    /// The folder that the files are in, unless they are embedded.
    pub(crate) fn root(&self) -> Option<&Path> {
        match &self.0.files {
            Files::Folder(root) => Some(root),
            Files::Embedded(_) => None,
        }
    }

    pub(super) fn empty() -> Self {
        Self::embedded([("", ""); 0])
    }

    /// What errors call a file: its path if it has one, so that an editor can open it.
    pub(crate) fn path(&self, name: &FileName) -> PathBuf {
        let mut path = self.root().map(Path::to_owned).unwrap_or_default();
        path.extend(name.as_str().split('/'));
        path
    }

    /// A file's contents, or `None` if there is no such file.
    pub(crate) fn read(&self, name: &FileName) -> Result<Option<Vec<u8>>> {
        let path = self.path(name);
        let language = Language::of_file(name.as_str());
        let bytes = match &self.0.files {
            Files::Embedded(files) => files.get(name).cloned(),
            Files::Folder(_) => {
                read_start(&path, max_bytes(language) + 1).map_err(|e| Error::read(&path, e))?
            }
        };
        check_size(&path.to_string_lossy(), language, bytes.as_ref().map_or(0, Vec::len))?;
        Ok(bytes)
    }
}

fn read_start(path: &Path, most: usize) -> io::Result<Option<Vec<u8>>> {
    let mut bytes = Vec::new();
    match File::open(path).and_then(|file| file.take(most as u64).read_to_end(&mut bytes)) {
        Ok(_) => Ok(Some(bytes)),
        Err(error) => match error.kind() {
            io::ErrorKind::NotFound | io::ErrorKind::NotADirectory => Ok(None),
            _ => Err(error),
        },
    }
}

/// Links to folders are not followed, since they can form a loop.
fn list(folder: &Path, prefix: &str, names: &mut Vec<String>) -> Result<()> {
    let unreadable = |error| Error::read(folder, error);
    // An empty path is the current folder to `join`, but not to `read_dir`.
    for entry in fs::read_dir(Path::new(".").join(folder)).map_err(unreadable)? {
        let entry = entry.map_err(unreadable)?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if name.starts_with('.') {
            continue;
        }
        if entry.file_type().map_err(unreadable)?.is_dir() {
            list(&folder.join(entry.file_name()), &format!("{prefix}{name}/"), names)?;
        } else {
            names.push(format!("{prefix}{name}"));
        }
    }
    Ok(())
}

impl PartialEq for Shaders {
    fn eq(&self, other: &Self) -> bool {
        self.0.identity == other.0.identity
    }
}

impl Eq for Shaders {}

impl Hash for Shaders {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.identity.hash(state);
    }
}

impl fmt::Debug for Shaders {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0.files {
            Files::Folder(root) => write!(f, "Shaders({root:?})"),
            Files::Embedded(files) => write!(f, "Shaders({} embedded)", files.len()),
        }
    }
}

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
    /// Its own files, and then those that imports may also name.
    folders: Vec<Arc<Files>>,
}

enum Files {
    Folder(PathBuf),
    Embedded(BTreeMap<String, Vec<u8>>),
}

impl Files {
    fn root(&self) -> Option<&Path> {
        match self {
            Self::Folder(root) => Some(root),
            Self::Embedded(_) => None,
        }
    }
}

impl Shaders {
    /// The files under a folder, read when a program needs them.
    pub fn folder(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        let identity = ContentHash::of_all([path.as_os_str().as_encoded_bytes()]);
        Self(Arc::new(Library { identity, folders: vec![Arc::new(Files::Folder(path))] }))
    }

    /// Files given as names and contents, usually from `include_str!` or `include_bytes!`.
    pub fn embedded(
        files: impl IntoIterator<Item = (impl Into<String>, impl AsRef<[u8]>)>,
    ) -> Self {
        let entry = |name: String, contents: &[u8]| {
            (FileName::new(&name).map_or(name, |name| name.as_str().to_owned()), contents.to_vec())
        };
        let files: BTreeMap<_, _> = files
            .into_iter()
            .map(|(name, contents)| entry(name.into(), contents.as_ref()))
            .collect();
        let identity = ContentHash::of_all(
            files.iter().flat_map(|(name, contents)| [name.as_bytes(), contents]),
        );
        Self(Arc::new(Library { identity, folders: vec![Arc::new(Files::Embedded(files))] }))
    }

    /// This library, whose imports and includes also look in `other` when they find nothing here.
    /// That is a compiler's `-I`, for folders and embedded files alike.
    ///
    /// ```
    /// use kiln_shader::Shaders;
    ///
    /// let shaders = Shaders::folder("game/shaders").including(&Shaders::folder("engine/shaders"));
    /// ```
    #[must_use]
    pub fn including(&self, other: &Self) -> Self {
        let identity = ContentHash::of_all([self, other].map(|it| it.0.identity.as_bytes()));
        Self(Arc::new(Library {
            identity,
            folders: [&self.0.folders[..], &other.0.folders].concat(),
        }))
    }

    /// The name of each of its own WGSL, GLSL and SPIR-V files, sorted. Hidden files are left out.
    pub fn files(&self) -> Result<Vec<String>> {
        self.files_in(|language| !language.is_slang_or_hlsl() && language != Language::Dxil)
    }

    pub(crate) fn files_in(&self, is_wanted: impl Fn(Language) -> bool) -> Result<Vec<String>> {
        let mut names = Vec::new();
        match &*self.0.folders[0] {
            Files::Folder(root) => list(root, "", &mut names)?,
            Files::Embedded(files) => names.extend(files.keys().cloned()),
        }
        names.retain(|name| Language::of_file(name).is_some_and(&is_wanted));
        names.sort();
        Ok(names)
    }

    pub(crate) fn folder_count(&self) -> usize {
        self.0.folders.len()
    }

    /// Those of its folders that are on disk.
    pub(crate) fn roots(&self) -> impl Iterator<Item = &Path> {
        self.0.folders.iter().filter_map(|files| files.root())
    }

    /// Equal for two names of one file, as when one folder lies within another.
    pub(crate) fn file_identity(&self, name: &FileName) -> (Option<usize>, PathBuf) {
        let is_embedded = self.0.folders[name.folder()].root().is_none();
        (is_embedded.then_some(name.folder()), self.path(name))
    }

    pub(super) fn empty() -> Self {
        Self::embedded([("", ""); 0])
    }

    /// What errors call a file: its path if it has one, so that an editor can open it.
    pub(crate) fn path(&self, name: &FileName) -> PathBuf {
        let mut path = self.0.folders[name.folder()].root().map(Path::to_owned).unwrap_or_default();
        path.extend(name.as_str().split('/'));
        path
    }

    /// A file's contents, or `None` if there is no such file.
    pub(crate) fn read(&self, name: &FileName) -> Result<Option<Vec<u8>>> {
        let path = self.path(name);
        let language = Language::of_file(name.as_str());
        let bytes = match &*self.0.folders[name.folder()] {
            Files::Embedded(files) => files.get(name.as_str()).cloned(),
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
        let describe = |files: &Arc<Files>| match &**files {
            Files::Folder(root) => format!("{root:?}"),
            Files::Embedded(files) => format!("{} embedded", files.len()),
        };
        write!(f, "Shaders({})", Vec::from_iter(self.0.folders.iter().map(describe)).join(", "))
    }
}

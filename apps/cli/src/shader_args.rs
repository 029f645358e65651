//! The options that say where a shader's imports are and what is defined in it.

use std::convert::Infallible;
use std::path::{self, Path, PathBuf};
use std::str::FromStr;
use std::{fmt, fs};

use anyhow::Context;
use kiln_vulkan::shader::{ProgramSource, Shaders};

#[derive(clap::Args)]
pub(crate) struct ShaderArgs {
    /// Set a flag, or give a name a value
    #[arg(short = 'D', long = "define", value_name = "NAME[=VALUE]")]
    defines: Vec<Define>,
    /// The folder that imports may come from [default: the folder given, or the file's own]
    #[arg(long, value_name = "DIR")]
    root: Option<PathBuf>,
}

impl ShaderArgs {
    /// The library that a file or folder is in, and its name there. The root's own name is empty.
    pub(crate) fn locate(&self, path: &Path) -> anyhow::Result<(Shaders, String)> {
        let metadata =
            fs::metadata(path).with_context(|| format!("cannot read {}", path.display()))?;
        let folder = if metadata.is_dir() { path } else { path.parent().unwrap_or(path) };
        let root = self.root.as_deref().unwrap_or(folder);

        let real = |folder: &Path| {
            let real = Path::new(".").join(folder).canonicalize();
            real.with_context(|| format!("cannot read {}", folder.display()))
        };
        // The file itself may be a link to somewhere else.
        let within = real(folder)?.join(path.strip_prefix(folder)?);
        let name = within
            .strip_prefix(real(root)?)
            .ok()
            .with_context(|| format!("{} is not inside {}", path.display(), root.display()))?
            .to_str()
            .with_context(|| format!("the name of {} is not Unicode", path.display()))?;
        Ok((Shaders::folder(root), name.replace(path::MAIN_SEPARATOR, "/")))
    }

    /// A file with the defines applied.
    pub(crate) fn load(&self, library: &Shaders, name: &str) -> ProgramSource {
        self.defines.iter().fold(library.load(name), Define::apply)
    }
}

/// `NAME` or `NAME=VALUE`.
#[derive(Clone)]
pub(crate) struct Define {
    pub(crate) name: String,
    pub(crate) value: Option<String>,
}

impl Define {
    pub(crate) fn apply(source: ProgramSource, define: &Self) -> ProgramSource {
        match &define.value {
            Some(value) => source.define_value(&define.name, value.as_str()),
            None => source.define(&define.name),
        }
    }
}

impl FromStr for Define {
    type Err = Infallible;

    /// The library checks the name and the value.
    fn from_str(text: &str) -> Result<Self, Infallible> {
        let (name, value) = text.split_once('=').map_or((text, None), |(n, v)| (n, Some(v)));
        Ok(Self { name: name.to_owned(), value: value.map(str::to_owned) })
    }
}

impl fmt::Display for Define {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)?;
        self.value.iter().try_for_each(|value| write!(f, "={value}"))
    }
}

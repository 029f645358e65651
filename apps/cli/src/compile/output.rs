//! The `.spv` and `.dxil` files that `--out` asks for.

use std::collections::HashMap;
use std::fmt::Display;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use kiln_vulkan::shader::{ContentHash, Language, Module};

use super::variant::Job;

pub(super) struct Output<'a> {
    folder: &'a Path,
    /// By path in lower case, since some file systems ignore case.
    written: HashMap<String, ContentHash>,
}

impl<'a> Output<'a> {
    pub(super) fn new(folder: &'a Path) -> Self {
        Self { folder, written: HashMap::new() }
    }

    pub(super) fn write(&mut self, job: &Job, module: &Module) -> anyhow::Result<()> {
        let path = self.path(job, module);
        let earlier = self.written.insert(path.to_string_lossy().to_lowercase(), module.hash());
        ensure!(
            earlier.is_none_or(|earlier| earlier == module.hash()),
            "two shaders would both be saved as {}; rename one, or keep their folders with --root",
            path.display()
        );
        fs::create_dir_all(path.parent().unwrap_or(self.folder))
            .and_then(|()| fs::write(&path, module.to_bytes()))
            .with_context(|| format!("cannot write {}", path.display()))
    }

    /// `FILE[+DEFINE]...[.ENTRY].spv`. A file for one stage has only `main`, which is left out.
    fn path(&self, job: &Job, module: &Module) -> PathBuf {
        let mut name = job.source.name().to_owned();
        for define in job.variant {
            name += &format!("+{}", escape(define));
        }
        let language = Language::of_file(job.source.name());
        if matches!(language, Some(Language::Wgsl | Language::Slang | Language::Hlsl(None))) {
            name += &format!(".{}", escape(module.entry_point()));
        }
        self.folder.join(name + if module.dxil().is_some() { ".dxil" } else { ".spv" })
    }
}

/// Percent-encodes whatever could mean something in a path.
fn escape(text: impl Display) -> String {
    let escape = |c: char| match c {
        '_' | '-' | '.' | '=' => c.to_string(),
        _ if c.is_ascii_alphanumeric() || !c.is_ascii() => c.to_string(),
        _ => format!("%{:02X}", u32::from(c)),
    };
    text.to_string().chars().map(escape).collect()
}

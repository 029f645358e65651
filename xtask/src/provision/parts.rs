//! What is fetched, and the variables that make a program use it.

use std::cell::OnceCell;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{env, fmt, fs};

use anyhow::{Context, anyhow, bail};
use clap::ValueEnum;
use serde_json::json;

use super::apt::Apt;
use super::slang;
use crate::workspace::{Workspace, files_under};

pub(crate) const VALIDATION_LAYER: &str = "VK_LAYER_KHRONOS_validation";
const MESA: &str = "mesa-vulkan-drivers";
const SHIM: &str = "libamdgpu_noop_drm_shim.so";
const LIBRARY_PATH: &str = "LD_LIBRARY_PATH";

pub(crate) const WHAT_TO_INSTALL: &str = "install a graphics driver with Vulkan 1.3 (Linux: Mesa's \
    Vulkan drivers and the Vulkan loader; Windows: your GPU vendor's driver; macOS: the Vulkan SDK, \
    for MoltenVK). Tests also need the validation layer and glslang, both in the Vulkan SDK";

/// Variables to set for a program.
pub(crate) type Environment = Vec<(&'static str, OsString)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Driver {
    /// The newest lavapipe that the distribution offers
    Lavapipe,
    /// The distribution's original lavapipe
    LavapipeStock,
    /// Chromium's SwiftShader
    Swiftshader,
    /// Mesa's driver for AMD with no GPU, which compiles and records but runs nothing
    Radv,
    /// Lavapipe, made as unforgiving as hardware by the test layer
    Hostile,
    /// Whatever is installed on this machine
    System,
}

impl fmt::Display for Driver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.to_possible_value().ok_or(fmt::Error)?.get_name())
    }
}

/// Fetches each part the first time it is asked for.
pub(crate) struct Provisions {
    folder: PathBuf,
    apt: OnceCell<anyhow::Result<Apt>>,
}

impl Provisions {
    pub(crate) fn new(workspace: &Workspace) -> Self {
        Self { folder: workspace.target.join("vulkan"), apt: OnceCell::new() }
    }

    /// Makes `driver` the only one that a program sees.
    pub(crate) fn driver(&self, driver: Driver) -> anyhow::Result<Environment> {
        let stock = |apt: &Apt, into: &Path| apt.unpack(&format!("{MESA}/{}", apt.release), into);
        let library = match driver {
            Driver::System => return Ok(Environment::new()),
            Driver::Radv | Driver::Hostile => bail!("{driver} needs the test layer: use a `Setup`"),
            Driver::Lavapipe => find(&self.mesa()?, "libvulkan_lvp.so")?,
            Driver::LavapipeStock => find(&self.part("mesa-stock", stock)?, "libvulkan_lvp.so")?,
            Driver::Swiftshader => find(&self.chromium()?, "libvk_swiftshader.so")?,
        };
        self.select(driver, &library)
    }

    /// RADV on Mesa's no-op kernel shim, inside `wrapper`, which finishes its submissions.
    pub(super) fn radv(&self, chip: &str, wrapper: &Path) -> anyhow::Result<Environment> {
        let shim = self.part("drm-shim", |apt, into| {
            let suite = apt.backports.as_ref().unwrap_or(&apt.release);
            apt.unpack(&format!("mesa-drm-shim/{suite}"), into)
        })?;
        let mut environment = self.select(Driver::Radv, wrapper)?;
        environment.extend([
            ("KILN_TEST_NOOP_DRIVER", find(&self.mesa()?, "libvulkan_radeon.so")?.into()),
            // By name alone, since this list cannot hold a path with a space.
            ("LD_PRELOAD", SHIM.into()),
            ("AMDGPU_GPU_ID", chip.into()),
            // Mesa's own cache on disk would hide every compile after the first run.
            ("MESA_SHADER_CACHE_DISABLE", "true".into()),
        ]);
        let (_, libraries) =
            environment.iter_mut().find(|(name, _)| *name == LIBRARY_PATH).context(LIBRARY_PATH)?;
        *libraries = env::join_paths(
            env::split_paths(libraries).chain([find(&shim, SHIM)?.with_file_name("")]),
        )?;
        Ok(environment)
    }

    fn select(&self, driver: Driver, library: &Path) -> anyhow::Result<Environment> {
        let manifest = self.folder.join(format!("{driver}.json"));
        let icd = json!({ "library_path": library, "api_version": "1.3.0" });
        fs::write(&manifest, json!({ "file_format_version": "1.0.1", "ICD": icd }).to_string())?;
        // The loader, and whatever lavapipe needs that the machine lacks, are beside lavapipe.
        let libraries = find(&self.mesa()?, "libvulkan_lvp.so")?.with_file_name("");
        Ok(vec![
            ("VK_DRIVER_FILES", manifest.clone().into()),
            ("VK_ICD_FILENAMES", manifest.into()),
            prepend(LIBRARY_PATH, [libraries])?,
        ])
    }

    /// Offers Chromium's validation layer, which finds hazards that Debian's older one misses.
    pub(crate) fn validation_layer(&self) -> anyhow::Result<Environment> {
        let folder = self.folder.join("layers");
        fs::create_dir_all(&folder)?;
        let library = find(&self.chromium()?, "libVkLayer_khronos_validation.so")?;
        fs::write(folder.join("validation.json"), layer_manifest(VALIDATION_LAYER, &library))?;
        Ok(vec![("VK_LAYER_PATH", folder.into())])
    }

    /// Puts glslang and the SPIR-V tools on the path, and `slangc` if it can be fetched.
    pub(crate) fn shader_tools(&self) -> anyhow::Result<Environment> {
        let tools = self.part("tools", |apt, into| {
            apt.unpack_with_dependencies(None, &["glslang-tools", "spirv-tools"], into)
        })?;
        let slang = self.folder_of("slang", slang::unpack).inspect_err(|error| {
            eprintln!("warning: cannot fetch slangc ({error:#}); using the machine's own, if any");
        });
        Ok(vec![prepend("PATH", [tools.join("usr/bin")].into_iter().chain(slang))?])
    }

    fn mesa(&self) -> anyhow::Result<PathBuf> {
        self.part("mesa", |apt, into| {
            apt.unpack_with_dependencies(apt.backports.as_deref(), &[MESA, "libvulkan1"], into)
        })
    }

    fn chromium(&self) -> anyhow::Result<PathBuf> {
        self.part("chromium", |apt, into| apt.unpack("chromium-common", into))
    }

    /// The folder of a part that comes from Debian's packages.
    fn part(
        &self,
        name: &str,
        unpack: impl FnOnce(&Apt, &Path) -> anyhow::Result<()>,
    ) -> anyhow::Result<PathBuf> {
        self.folder_of(name, |into| {
            let apt = self.apt.get_or_init(|| Apt::new(self.folder.join("apt")));
            unpack(apt.as_ref().map_err(|error| anyhow!("{error:#}"))?, into)
        })
    }

    /// The folder of one part. It only gets its name once it is complete.
    fn folder_of(
        &self,
        name: &str,
        unpack: impl FnOnce(&Path) -> anyhow::Result<()>,
    ) -> anyhow::Result<PathBuf> {
        fs::create_dir_all(&self.folder)?;
        let lock = fs::File::create(self.folder.join("lock"))?;
        lock.lock()?;
        let part = self.folder.join(name);
        if !part.exists() {
            eprintln!("Unpacking {}", part.display());
            let unfinished = tempfile::tempdir_in(&self.folder)?;
            unpack(&unfinished.path().join(name))?;
            fs::rename(unfinished.path().join(name), &part)?;
        }
        Ok(part)
    }
}

/// Falls back on the machine's own, with a warning, where something cannot be fetched.
pub(crate) fn or_installed(what: &str, fetched: anyhow::Result<Environment>) -> Environment {
    fetched.unwrap_or_else(|error| {
        eprintln!("warning: cannot fetch {what} ({error:#}); using the machine's own, if any");
        Environment::new()
    })
}

pub(super) fn layer_manifest(name: &str, library: &Path) -> String {
    let layer = json!({
        "name": name,
        "type": "GLOBAL",
        "library_path": library,
        "api_version": "1.4.0",
        "implementation_version": "1",
        "description": name,
    });
    json!({ "file_format_version": "1.2.0", "layer": layer }).to_string()
}

fn find(folder: &Path, name: &str) -> anyhow::Result<PathBuf> {
    let file = files_under(&folder.join("usr/lib")).into_iter().find(|file| file.ends_with(name));
    file.with_context(|| format!("{} has no {name}", folder.display()))
}

pub(super) fn prepend(
    variable: &'static str,
    first: impl IntoIterator<Item = PathBuf>,
) -> anyhow::Result<(&'static str, OsString)> {
    let rest = env::var_os(variable);
    let folders = first.into_iter().chain(rest.iter().flat_map(env::split_paths));
    Ok((variable, env::join_paths(folders)?))
}

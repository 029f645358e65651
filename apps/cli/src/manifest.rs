//! `kiln manifest`.

use std::collections::HashSet;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::thread;
use std::time::Duration;

use anyhow::ensure;
use kiln_vulkan::cache::{
    Backend, Error, Manifest, PipelineCache, PipelineCacheOptions, PipelineKey,
};

use crate::device::AnyDevice;
use crate::terminal::{self, counted, printable};

/// How often the progress bar looks at a warm-up.
const POLL_INTERVAL: Duration = Duration::from_millis(30);

#[derive(clap::Subcommand)]
pub(crate) enum ManifestCommand {
    /// Print a manifest's pipelines, one to a line
    List {
        /// A manifest, or a cache folder that holds one
        manifest: PathBuf,
    },
    /// Join manifests, keeping each pipeline once
    Merge {
        /// Manifests, or cache folders that hold one
        #[arg(required = true)]
        manifests: Vec<PathBuf>,
        /// The file to write, which may be one of the inputs
        #[arg(short, long, value_name = "FILE")]
        out: PathBuf,
    },
    /// Build a manifest's pipelines on this machine's device
    Warm(Warm),
}

#[derive(clap::Args)]
pub(crate) struct Warm {
    /// A manifest, or a cache folder that holds one
    manifest: PathBuf,
    /// Save the driver's cache and the manifest in the folder that the game uses
    #[arg(long, value_name = "DIR")]
    cache_dir: Option<PathBuf>,
    /// Fail if the device cannot build every pipeline
    #[arg(long)]
    strict: bool,
    /// Print what the driver says of each compiled shader, such as its registers and instructions
    #[arg(long)]
    statistics: bool,
    /// For Direct3D 12: build with the serialised root signature in FILE, and not by reflection
    #[arg(long, value_name = "FILE")]
    root_signature: Option<PathBuf>,
    #[command(flatten)]
    device: AnyDevice,
}

impl ManifestCommand {
    pub(crate) fn run(&self, out: &mut impl Write) -> anyhow::Result<()> {
        match self {
            Self::List { manifest } => list(&load(manifest)?, out),
            Self::Merge { manifests, out: file } => merge(manifests, file, out),
            Self::Warm(warm) => warm.run(out),
        }
    }
}

fn list(manifest: &Manifest, out: &mut impl Write) -> anyhow::Result<()> {
    manifest.keys().try_for_each(|key| writeln!(out, "{}", printable(key)))?;
    Ok(writeln!(out, "{}", summary(manifest))?)
}

fn merge(inputs: &[PathBuf], file: &Path, out: &mut impl Write) -> anyhow::Result<()> {
    let progress = terminal::progress("Merging", inputs.len());
    let mut merged = Manifest::default();
    for input in progress.wrap_iter(inputs.iter()) {
        merged.merge(&load(input)?);
    }
    let file = manifest_at(file);
    merged.save(&file)?;
    Ok(writeln!(out, "{}: {}", file.display(), summary(&merged))?)
}

impl Warm {
    fn run(&self, out: &mut impl Write) -> anyhow::Result<()> {
        let manifest = load(&self.manifest)?;
        let options =
            self.cache_dir.iter().fold(PipelineCacheOptions::default(), PipelineCacheOptions::dir);
        let options = options.capture_statistics(self.statistics);
        match self.device.open_vulkan()? {
            Some(device) => {
                ensure!(self.root_signature.is_none(), "--root-signature is only for Direct3D 12");
                let cache = kiln_vulkan::PipelineCache::new(&device, options)?;
                self.warm(cache.as_ref(), device.capabilities().name(), &manifest, out)
            }
            #[cfg(windows)]
            None => {
                let device = kiln_d3d12::Device::open()?;
                let cache = match &self.root_signature {
                    Some(file) => {
                        let blob = std::fs::read(file)
                            .map_err(|error| anyhow::anyhow!("{}: {error}", file.display()))?;
                        let root = kiln_d3d12::RootSignature::from_blob(&device, &blob)?;
                        kiln_d3d12::PipelineCache::with_root_signature(&device, options, &root)
                    }
                    None => kiln_d3d12::PipelineCache::new(&device, options),
                };
                self.warm(&*cache?, &device.capabilities().name, &manifest, out)
            }
            #[cfg(not(windows))]
            None => crate::backend::d3d12::needs_windows(),
        }
    }

    fn warm<B: Backend>(
        &self,
        cache: &PipelineCache<B>,
        name: &str,
        manifest: &Manifest,
        out: &mut impl Write,
    ) -> anyhow::Result<()> {
        let warm_up = cache.warm_up(manifest);
        let progress = terminal::progress("Warming", warm_up.total());
        while !warm_up.is_done() {
            progress.set_position(warm_up.done() as u64);
            thread::sleep(POLL_INTERVAL);
        }
        let report = warm_up.wait();
        // The optimised pipelines that follow fast links belong in the driver's cache too.
        cache.wait_idle();
        progress.finish_and_clear();
        cache.save()?;

        if self.statistics {
            write_statistics(cache, out)?;
        }
        for skipped in &report.skipped {
            writeln!(
                out,
                "skipped {}\n    {}",
                printable(&skipped.key),
                printable(&skipped.error)
            )?;
        }
        let skipped = report.skipped.len();
        writeln!(out, "{name}: {} ready, {skipped} skipped", report.ready)?;
        ensure!(!self.strict || skipped == 0, "{} cannot be built", counted(skipped, "pipeline"));
        Ok(())
    }
}

fn write_statistics(
    cache: &PipelineCache<impl Backend>,
    out: &mut impl Write,
) -> anyhow::Result<()> {
    let pipelines = cache.list();
    if pipelines.iter().all(|pipeline| pipeline.executables.is_empty()) {
        tracing::warn!(
            "the driver gave no statistics: it needs VK_KHR_pipeline_executable_properties"
        );
    }
    for pipeline in pipelines.iter().filter(|pipeline| !pipeline.executables.is_empty()) {
        writeln!(out, "{} ({:?})", printable(&pipeline.key), pipeline.form)?;
        pipeline.executables.iter().try_for_each(|it| writeln!(out, "    {}", printable(it)))?;
    }
    Ok(())
}

fn manifest_at(path: &Path) -> PathBuf {
    if path.is_dir() { path.join(Manifest::FILE_NAME) } else { path.to_owned() }
}

fn load(path: &Path) -> anyhow::Result<Manifest> {
    let file = manifest_at(path);
    Manifest::load(&file).map_err(|error| match error {
        // These name the file already.
        Error::File(_) => error.into(),
        _ => anyhow::Error::new(error).context(file.display().to_string()),
    })
}

fn summary(manifest: &Manifest) -> String {
    let programs: HashSet<_> = manifest.keys().map(PipelineKey::program).collect();
    format!("{} of {}", counted(manifest.len(), "pipeline"), counted(programs.len(), "program"))
}

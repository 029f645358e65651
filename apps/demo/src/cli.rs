//! The command line.

use std::num::NonZero;
use std::path::PathBuf;

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Parser, ValueEnum};
use kiln_graph::prelude::*;

use crate::settings::{GeometryPath, Settings, ShadowMethod, View};
use crate::shaders;

/// Their poses fit the smallest storage buffer that a device may offer.
const MOST_OBJECTS: i64 = 2_000_000;
const MOST_THREADS: usize = 256;

/// Shows a glTF model, or a built-in scene, with a deferred renderer built on Kiln.
///
/// Drag to orbit, drag with the right button to pan, and scroll to zoom.
#[derive(Clone, Debug, Parser)]
#[command(name = "kiln-demo", version)]
pub struct Cli {
    /// A glTF or GLB file [default: the built-in scene]
    pub model: Option<PathBuf>,
    /// Open no window, and step time by 1/60 s a frame
    #[arg(long)]
    pub headless: bool,
    /// Stop after this many frames [default: 1 when headless, else never]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub frames: Option<u64>,
    /// The size of the picture, in pixels
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = size)]
    pub size: [u32; 2],
    /// Save the last frame as a PNG
    #[arg(long, value_name = "OUT.png")]
    pub screenshot: Option<PathBuf>,
    /// Save counts of draws, shaders, pipelines, passes and memory
    #[arg(long, value_name = "OUT.json")]
    pub stats: Option<PathBuf>,
    /// Save the last frame's render graph, for Graphviz
    #[arg(long, value_name = "OUT.dot")]
    pub graph: Option<PathBuf>,
    /// Keep compiled shaders and the pipeline manifest here, and warm up from them
    #[arg(long, value_name = "DIR")]
    pub cache_dir: Option<PathBuf>,
    /// Use the device whose name contains this
    #[arg(long, value_name = "NAME")]
    pub device: Option<String>,
    /// Run under the validation layer, and fail if it reports anything
    #[arg(long)]
    pub validate: bool,
    /// Do without these capabilities
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    pub disable: Vec<Optional>,
    /// Samples a pixel
    #[arg(long, value_name = "SAMPLES", default_value = "1",
          value_parser = PossibleValuesParser::new(["1", "4"]).map(|samples| samples == "4"),
          action = clap::ArgAction::Set)]
    pub msaa: bool,
    /// What to show
    #[arg(long, default_value = "final")]
    pub view: View,
    /// What makes the draws of solid objects
    #[arg(long, default_value = "cpu")]
    pub geometry: GeometryPath,
    /// What finds shadows
    #[arg(long, default_value = "map")]
    pub shadows: ShadowMethod,
    /// Record passes on this many threads
    #[arg(long, value_name = "N", default_value = "1", value_parser = threads)]
    pub threads: NonZero<usize>,
    /// Cut or fill the built-in scene to this many objects
    #[arg(long, value_name = "N", conflicts_with = "model",
          value_parser = clap::value_parser!(u32).range(..=MOST_OBJECTS))]
    pub objects: Option<u32>,
    /// Let the graph change the order of passes
    #[arg(long)]
    pub reorder: bool,
    /// Draw triangles as their edges
    #[arg(long)]
    pub wireframe: bool,
    /// Show switches, statistics and pass timings [default in a window]
    #[arg(long, overrides_with = "no_overlay")]
    pub overlay: bool,
    /// Show the scene alone [default when headless]
    #[arg(long)]
    pub no_overlay: bool,
    /// Play this 8-bit 4:2:0 movie on the built-in scene's screen
    #[arg(long, value_name = "FILE.y4m")]
    pub movie: Option<PathBuf>,
    /// Give each transient image its own memory
    #[arg(long)]
    pub no_aliasing: bool,
    /// From the second frame on, keep drawing with pipeline states not used before
    #[arg(long)]
    pub churn: bool,
    /// Read the shaders from disk, and reload them when they change
    #[arg(long)]
    pub watch: bool,
    /// Read the shaders from here [default with --watch: the folder they were built from]
    #[arg(long, value_name = "DIR")]
    pub shader_dir: Option<PathBuf>,
    /// Compile every shader and variant, with no device, and stop
    #[arg(long)]
    pub check_shaders: bool,
    /// Log more, such as why each pipeline missed the cache
    #[arg(long, short)]
    pub verbose: bool,
}

impl Cli {
    /// Which device to open, and how.
    pub fn device_options(&self) -> DeviceOptions {
        let options = DeviceOptions::default().validation(self.validate);
        let options = self.device.iter().fold(options, DeviceOptions::name);
        self.disable.iter().fold(options, |options, &optional| options.disable(optional.into()))
    }

    /// The embedded shaders, unless they are to be read from disk.
    pub fn shaders(&self) -> Result<Shaders> {
        match &self.shader_dir {
            Some(folder) => shaders::in_folder(folder),
            None if self.watch => shaders::in_folder(shaders::SOURCE_FOLDER.as_ref()),
            None => Ok(shaders::embedded()),
        }
    }

    /// How the first frame is drawn.
    pub fn settings(&self) -> Settings {
        Settings {
            view: self.view,
            msaa: self.msaa,
            wireframe: self.wireframe,
            aliasing: !self.no_aliasing,
            churn: self.churn,
            overlay: self.overlay,
            movie: self.movie.clone(),
            geometry: self.geometry,
            shadows: self.shadows,
            threads: self.threads,
            reordering: self.reorder,
            ..Settings::default()
        }
    }
}

/// A capability that the demo can do without.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Optional {
    /// Dynamic state 3: blending and wireframe become pipeline variants.
    Eds3,
    /// Fast linking: each variant becomes a full compile.
    PipelineLibrary,
    /// Per-draw bindings come from pools.
    PushDescriptors,
    /// Materials bind their textures for each draw.
    Bindless,
    /// The video does not play.
    Ycbcr,
    /// Particles are simulated on the main queue.
    AsyncCompute,
    /// Uploads go through the main queue.
    TransferQueue,
}

impl From<Optional> for Capability {
    fn from(optional: Optional) -> Self {
        match optional {
            Optional::Eds3 => Self::DynamicState3,
            Optional::PipelineLibrary => Self::PipelineLibrary,
            Optional::PushDescriptors => Self::PushDescriptors,
            Optional::Bindless => Self::Bindless,
            Optional::Ycbcr => Self::Ycbcr,
            Optional::AsyncCompute => Self::AsyncCompute,
            Optional::TransferQueue => Self::TransferQueue,
        }
    }
}

fn size(text: &str) -> Result<[u32; 2], &'static str> {
    let side = |text: &str| text.trim().parse().ok().filter(|&side| side > 0);
    let sides = text
        .split_once(['x', 'X', '×'])
        .and_then(|(width, height)| Some([side(width)?, side(height)?]));
    sides.ok_or("expected a width and a height above zero, such as 1280x720")
}

fn threads(text: &str) -> Result<NonZero<usize>, String> {
    let count = text.trim().parse().ok().filter(|count: &NonZero<_>| count.get() <= MOST_THREADS);
    count.ok_or(format!("expected a number from 1 to {MOST_THREADS}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(line: &str) -> Result<Cli, clap::Error> {
        Cli::try_parse_from(["kiln-demo"].into_iter().chain(line.split(' ')))
    }

    #[test]
    fn a_list_does_not_swallow_the_model() {
        let cli =
            parse("--size 64x48 --msaa 4 --view smaa-edges --disable eds3,ycbcr ship.glb").unwrap();
        assert_eq!(cli.model, Some("ship.glb".into()));
        assert_eq!(
            (cli.size, cli.msaa, cli.view, cli.disable.len()),
            ([64, 48], true, View::SmaaEdges, 2)
        );
    }

    #[test]
    fn impossible_values_are_refused() {
        for line in [
            "--size 0x4",
            "--size 64",
            "--size 4x-4",
            "--frames 0",
            "--msaa 3",
            "--disable depth",
            "--threads 0",
            "--objects 9999999",
            "--objects 5 ship.glb",
        ] {
            assert!(parse(line).is_err(), "{line}");
        }
    }
}

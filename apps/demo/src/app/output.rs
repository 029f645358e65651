//! The files that a run leaves behind.

use std::fs;
use std::path::{self, Path};

use anyhow::{Context, Result};
use image::codecs::png::PngEncoder;
use image::{ExtendedColorType, ImageEncoder};
use kiln_graph::prelude::*;

use super::session::Session;
use super::stats::Stats;
use super::viewer::Viewer;
use crate::cli::Cli;

/// Saves `--screenshot` and prints its path. `picture` gives an RGBA8 texture, if one is wanted.
pub(super) fn screenshot(cli: &Cli, picture: impl FnOnce() -> Result<Texture>) -> Result<()> {
    let Some(path) = &cli.screenshot else { return Ok(()) };
    let picture = picture()?;
    let ([width, height], pixels) = (picture.size(), picture.read()?.wait()?);
    let mut png = Vec::new();
    PngEncoder::new(&mut png).write_image(&pixels, width, height, ExtendedColorType::Rgba8)?;
    write(path, &png)?;
    println!("{}", path::absolute(path)?.display());
    Ok(())
}

/// Logs the counts, and saves `--stats` and `--graph`.
pub(super) fn reports(session: &Session, viewer: &Viewer) -> Result<()> {
    let stats = Stats::gather(session, viewer)?;
    tracing::info!("{stats}");
    if let Some(path) = &session.cli.stats {
        write(path, (serde_json::to_string_pretty(&stats)? + "\n").as_bytes())?;
    }
    if let Some(path) = &session.cli.graph {
        write(path, viewer.renderer.graph().to_dot().as_bytes())?;
    }
    Ok(())
}

fn write(path: &Path, contents: &[u8]) -> Result<()> {
    let folder = path.parent().map_or(Ok(()), fs::create_dir_all);
    let written = folder.and_then(|()| fs::write(path, contents));
    written.with_context(|| format!("cannot write {}", path.display()))
}

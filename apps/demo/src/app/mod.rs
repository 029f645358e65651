//! The program round the renderer: it opens a device, loads, draws frames and reports.

// One scene on one device, and starting again when that device is lost.
mod joining;
mod loading;
mod panel;
mod session;
mod viewer;
mod warm_up;
mod watch;

// The two ways to run.
mod headless;
mod input;
mod progress_bar;
mod window;

// What a run leaves behind.
mod output;
mod stats;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{Result, ensure};
use winit::event_loop::EventLoop;

use self::progress_bar::ProgressBar;
use self::session::Session;
pub use self::session::device_error;
use crate::cli::Cli;
use crate::{render, shaders};

/// Where the picture goes when there is nowhere else to see it.
const DEFAULT_SCREENSHOT: &str = "kiln-demo.png";

/// Does what the command line asks.
pub fn run(mut cli: Cli) -> Result<()> {
    let shaders = cli.shaders()?;
    if cli.check_shaders {
        let mut sources = render::sources(&shaders);
        sources.push(ProgressBar::source(&shaders));
        println!("{} programs compile", shaders::check(&sources)?);
        return Ok(());
    }

    let event_loop = if cli.headless { None } else { EventLoop::new().ok() };
    let lacks_display = !cli.headless && event_loop.is_none();
    if lacks_display || (cli.headless && cli.stats.is_none() && cli.graph.is_none()) {
        cli.screenshot.get_or_insert_with(|| DEFAULT_SCREENSHOT.into());
    }

    cli.overlay |= event_loop.is_some() && !cli.no_overlay;

    let messages = Arc::new(AtomicU64::new(0));
    let counter = Arc::clone(&messages);
    let device =
        cli.device_options().on_message(move |_| _ = counter.fetch_add(1, Ordering::Relaxed));
    match event_loop {
        Some(event_loop) => window::run(event_loop, cli.size, |window| {
            Session::open(cli, shaders, device.present_to(window))
        })?,
        None => headless::run(Session::open(cli, shaders, device)?)?,
    }
    // The device is closed by now, so leaks count too.
    let messages = messages.load(Ordering::Relaxed);
    ensure!(messages == 0, "the validation layer gave {messages} messages");
    Ok(())
}

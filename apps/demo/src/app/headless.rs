//! Running without a window, with a fixed time step.

use std::time::Duration;

use anyhow::Result;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::loading::Loading;
use super::output;
use super::session::Session;
use super::viewer::{Viewer, offscreen};
use crate::render::LDR;

const FRAMES_A_SECOND: f32 = 60.0;

pub(super) fn run(mut session: Session) -> Result<()> {
    // A frame depends on those before it, so the same picture needs all of them again.
    while let Err(error) = run_from_the_start(&session) {
        session.recover_from(error)?;
    }
    Ok(())
}

fn run_from_the_start(session: &Session) -> Result<()> {
    let target = offscreen(&session.gpu, LDR, session.cli.size)?;
    let mut viewer = load(session)?;
    let frames = session.cli.frames.unwrap_or(1);
    let bar = bar(frames)?.with_message("Drawing");
    for number in bar.wrap_iter(0..frames) {
        let mut frame = session.gpu.frame()?;
        viewer.draw(&mut frame, &target, number as f32 / FRAMES_A_SECOND)?;
        frame.submit()?;
    }
    session.gpu.wait_idle()?;
    output::screenshot(&session.cli, || Ok(target))?;
    output::reports(session, &viewer)
}

fn load(session: &Session) -> Result<Viewer> {
    let (mut loading, bar) = (Loading::start(session, LDR)?, bar(100)?);
    loop {
        bar.set_message(loading.progress().step);
        bar.set_position((100.0 * loading.progress().done) as u64);
        if let Some(viewer) = loading.poll(Duration::from_millis(100))? {
            return Ok(viewer);
        }
    }
}

/// It shows only on a terminal.
fn bar(length: u64) -> Result<ProgressBar> {
    let style = ProgressStyle::with_template("{bar:30} {percent:>3}% {msg}")?;
    Ok(ProgressBar::new(length).with_style(style).with_finish(ProgressFinish::AndClear))
}

//! Getting a scene ready on another thread, so that no frame afterwards waits for a compile.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use kiln_graph::prelude::*;

use super::joining::Joining;
use super::session::Session;
use super::viewer::Viewer;
use super::warm_up::WarmUpStats;

const POLL: Duration = Duration::from_millis(5);

/// How far loading has come.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Progress {
    pub step: &'static str,
    /// From 0 to 1, over all the steps.
    pub done: f32,
}

/// A [`Viewer`] on its way. Dropping it stops the work after the current step.
pub(super) struct Loading {
    progress: Progress,
    updates: Receiver<Progress>,
    /// After `updates`, whose closing tells the thread to stop.
    thread: Joining<Result<Viewer>>,
}

impl Loading {
    /// Starts getting ready to draw into targets of `format`.
    pub(super) fn start(session: &Session, format: Format) -> Result<Self> {
        let (session, (report, updates)) = (session.clone(), mpsc::channel());
        let thread = Joining::spawn("load", move || load(&session, format, &report))?;
        Ok(Self { progress: Progress { step: "Reading the scene", done: 0.0 }, updates, thread })
    }

    pub(super) fn progress(&self) -> Progress {
        self.progress
    }

    /// Waits up to `patience` for news, and returns the viewer once it is ready.
    pub(super) fn poll(&mut self, patience: Duration) -> Result<Option<Viewer>> {
        match self.updates.recv_timeout(patience) {
            Ok(progress) => self.progress = self.updates.try_iter().last().unwrap_or(progress),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return self.thread.join().transpose(),
        }
        Ok(None)
    }
}

fn load(session: &Session, format: Format, report: &Sender<Progress>) -> Result<Viewer> {
    let report = |step, done| report.send(Progress { step, done }).context("loading was stopped");
    let (start, pipelines) = (Instant::now(), session.gpu.pipelines());

    // Whatever earlier runs drew with compiles while the scene is read.
    let warm_up = pipelines.warm_up(&pipelines.saved_manifest());
    let scene = session.scene()?;
    report("Uploading and compiling shaders", 0.2)?;
    let mut viewer = Viewer::new(session, scene)?;

    let queued = pipelines.stats().pending;
    while let pending @ 1.. = pipelines.stats().pending {
        report("Compiling pipelines", 0.9 - 0.4 * pending as f32 / queued.max(pending) as f32)?;
        thread::sleep(POLL);
    }
    viewer.warm_up = WarmUpStats::from(warm_up.wait());

    report("Drawing a trial frame", 0.9)?;
    viewer.rehearse(format)?;
    let device = session.gpu.capabilities().name();
    tracing::info!(
        "loaded {} objects on {device} in {:.1?}",
        scene.instances.len(),
        start.elapsed()
    );
    Ok(viewer)
}

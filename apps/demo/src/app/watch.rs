//! `--watch`: reloads shaders when their files change, while frames go on.

use anyhow::Result;
use kiln_graph::prelude::*;
use kiln_graph::shader::Watcher;

use super::joining::Joining;

pub(super) struct Watch {
    watcher: Watcher,
    reload: Option<Joining<()>>,
}

impl Watch {
    pub(super) fn new(shaders: &Shaders) -> Result<Self> {
        Ok(Self { watcher: Watcher::new(shaders)?, reload: None })
    }

    /// Starts a reload if one is due. The cache logs what comes of it.
    pub(super) fn poll(&mut self, gpu: &Gpu) -> Result<()> {
        if self.reload.as_ref().is_none_or(Joining::is_finished) && self.watcher.changed() {
            let pipelines = gpu.pipelines().clone();
            self.reload = Some(Joining::spawn("reload", move || _ = pipelines.reload())?);
        }
        Ok(())
    }
}

//! The outcome of warming up from the cache folder.

use kiln_graph::vulkan::WarmUpReport;
use serde::Serialize;

/// What became of the manifest's entries.
#[derive(Clone, Copy, Default, Serialize)]
pub(super) struct WarmUpStats {
    ready: usize,
    skipped: usize,
}

impl From<WarmUpReport> for WarmUpStats {
    fn from(report: WarmUpReport) -> Self {
        Self { ready: report.ready, skipped: report.skipped.len() }
    }
}

//! How a graph runs its frames.

/// How a [`RenderGraph`](crate::RenderGraph) runs its frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct GraphOptions {
    pub(crate) aliasing: bool,
    pub(crate) labels: bool,
    pub(crate) reordering: bool,
    pub(crate) strict_usage: bool,
    pub(crate) timings: bool,
}

impl Default for GraphOptions {
    fn default() -> Self {
        Self {
            aliasing: true,
            labels: true,
            reordering: false,
            strict_usage: false,
            timings: false,
        }
    }
}

impl GraphOptions {
    /// Whether transients that are never live together share memory. On by default.
    pub fn aliasing(self, aliasing: bool) -> Self {
        Self { aliasing, ..self }
    }

    /// Whether each pass is a labelled region in debuggers. On by default.
    pub fn labels(self, labels: bool) -> Self {
        Self { labels, ..self }
    }

    /// Whether passes may run in another order than declared, to share rendering scopes, shorten
    /// lifetimes and put work between a write and its read. Off by default.
    ///
    /// Only declared uses order passes, and none moves across one that is
    /// [kept](crate::PassBuilder::keep). So declare what a pass reads through the bindless tables
    /// too, if another pass writes it.
    pub fn reordering(self, reordering: bool) -> Self {
        Self { reordering, ..self }
    }

    /// Whether every transient texture gets only the usage that its passes declare. Off by default.
    ///
    /// It can keep more of them compressed. A pass that copies or samples a transient without
    /// declaring that use then gets an error.
    pub fn strict_usage(self, strict_usage: bool) -> Self {
        Self { strict_usage, ..self }
    }

    /// Whether to measure [each pass](crate::RenderGraph::timings), if the device can. Off by
    /// default.
    pub fn timings(self, timings: bool) -> Self {
        Self { timings, ..self }
    }
}

/// The options that decide a plan.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct PlanOptions {
    pub reordering: bool,
    pub strict_usage: bool,
}

impl From<GraphOptions> for PlanOptions {
    fn from(GraphOptions { reordering, strict_usage, .. }: GraphOptions) -> Self {
        Self { reordering, strict_usage }
    }
}

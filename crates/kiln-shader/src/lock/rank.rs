//! Every lock in every Kiln library.

/// A lock's place in the one order, outermost first: while holding a lock, a thread may take only
/// those listed below it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    // kiln-shader. It calls nothing above it, so its locks come last.
    /// Lets one reload of a shader cache run at a time. No lookup takes it.
    ShaderReload,
    /// A shader cache's programs, by their generator's key.
    ShaderPrograms,
    /// One program's latest build.
    ShaderProgram,
    /// A shader cache's modules, and what each text compiled to.
    ShaderModules,
    /// A shader cache's counters.
    ShaderStats,
    /// The bytes that a store may write before it measures its folder again.
    StoreAllowance,
    /// What a watcher has seen since it was last asked.
    WatcherEvents,
}

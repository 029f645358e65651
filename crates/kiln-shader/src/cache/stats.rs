//! What a cache has done.

/// The requests that one level of a cache has served.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// Those that made something new.
    pub built: u64,
    /// Those that found it already made.
    pub reused: u64,
}

/// Totals since a [`ShaderCache`](crate::ShaderCache) was made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ShaderStats {
    /// Modules, told apart by their SPIR-V. One read from disk counts as built.
    pub modules: Counts,
    /// Programs, told apart by their generator's key.
    pub programs: Counts,
    /// Texts given to naga or glslang. A warm run has none.
    pub compiler_runs: u64,
    /// Texts whose SPIR-V was found on disk instead.
    pub disk_hits: u64,
    /// Texts whose SPIR-V could not be written to the cache's folder.
    pub failed_saves: u64,
}

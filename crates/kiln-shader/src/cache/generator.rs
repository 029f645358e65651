//! Programs that are cheaper to name than to write.

use std::hash::Hash;

use crate::source::ProgramSource;

/// Makes a program from a small key, such as a material's features.
///
/// The cache compares whole keys, per type of generator, and calls
/// [`generate`](Self::generate) only on a miss. The key must hold all that `generate` reads, and
/// should hold nothing more: a render target belongs in it only if the code depends on one.
///
/// ```
/// use kiln_shader::{ProgramGenerator, ProgramSource, Shaders};
///
/// struct Material<'a> {
///     shaders: &'a Shaders,
///     has_normal_map: bool,
/// }
///
/// impl ProgramGenerator for Material<'_> {
///     type Key = bool;
///
///     fn key(&self) -> bool {
///         self.has_normal_map
///     }
///
///     fn generate(&self) -> ProgramSource {
///         self.shaders.load("mesh.wgsl").define_if("NORMAL_MAP", self.has_normal_map)
///     }
/// }
/// ```
pub trait ProgramGenerator {
    /// Equal for generators that make the same program.
    type Key: Hash + Eq + Send + Sync + 'static;

    /// This generator's key.
    fn key(&self) -> Self::Key;

    /// The program's stages.
    fn generate(&self) -> ProgramSource;
}

impl ProgramGenerator for ProgramSource {
    type Key = Self;

    fn key(&self) -> Self {
        self.clone()
    }

    fn generate(&self) -> Self {
        self.clone()
    }
}

impl<G: ProgramGenerator> ProgramGenerator for &G {
    type Key = G::Key;

    fn key(&self) -> G::Key {
        G::key(self)
    }

    fn generate(&self) -> ProgramSource {
        G::generate(self)
    }
}

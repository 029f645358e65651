//! Building and compacting acceleration structures.

use super::commands::Commands;
use crate::acceleration::{
    AccelerationStructure, CompactedSize, StructureBuild, record_builds, record_compaction,
};
use crate::error::Result;

impl Commands {
    /// Builds or refits structures, with one command for the bottom level and one for the top.
    ///
    /// A top-level structure must be built or refitted after any of its parts has been.
    pub fn build_structures(&mut self, builds: &[StructureBuild<'_>]) -> Result<()> {
        self.suspend()?;
        record_builds(&self.context, &mut self.encoder, builds)
    }

    /// Measures how small a [compactable](crate::StructureDesc::compactable) structure can be made.
    pub fn compacted_size(&mut self, structure: &AccelerationStructure) -> Result<CompactedSize> {
        self.suspend()?;
        CompactedSize::record(&self.context, &mut self.encoder, structure)
    }

    /// Copies the structure that was measured to `target`, from [`CompactedSize::allocate`].
    ///
    /// Top-level structures keep the old one until they are built with the new.
    pub fn compact_structure(
        &mut self,
        measured: &CompactedSize,
        target: &AccelerationStructure,
    ) -> Result<()> {
        self.suspend()?;
        record_compaction(&self.context, &mut self.encoder, measured, target)
    }
}

//! Acceleration structures, which ray queries search.
//!
//! A bottom-level structure holds triangles or boxes, and a top-level one holds placed instances of
//! those. Each lives in a fixed buffer, through which it is tracked. A use of a top-level structure
//! also reads its parts, of which there may be thousands, so they are not tracked one by one:
//! whatever writes a structure has a barrier on each side over all uses of any structure.

mod build;
mod compaction;
mod geometry;
mod history;
mod input;
mod structure;

pub use self::build::StructureBuild;
pub(crate) use self::build::record_builds;
pub use self::compaction::CompactedSize;
pub(crate) use self::compaction::record_compaction;
pub use self::geometry::StructureGeometry;
pub use self::input::{StructureInput, StructureInstance};
pub(crate) use self::structure::StructureState;
pub use self::structure::{AccelerationStructure, StructureDesc};

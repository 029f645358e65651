//! From a description to what a draw binds.
//!
//! A [`Version`] is one description with one build of its program: specialised, normalised and
//! checked, once. A reload makes a new version and never changes an old one.
//!
//! A graphics version gains a [`Variant`] for each target that it meets, and another if wireframe
//! is forced on. A variant holds the dynamic state to set, and the build for its key, which it
//! shares with every other variant that has that key. A compute version has its one build from the
//! start.
//!
//! What must stay true:
//!
//! - Variants are only ever added, and never move. So a draw finds one with no lock, and a pointer
//!   to one lasts as long as its version.
//! - A version that a command list may have seen is retired, not dropped. That is all that keeps
//!   its builds alive for the GPU.

mod desc;
mod heat;
mod needs;
mod table;
mod target;
mod version;

pub(crate) use self::desc::PipelineDesc;
pub use self::heat::Bindable;
pub use self::needs::{DrawNeeds, VertexBufferNeed};
pub(crate) use self::table::VariantKey;
pub use self::target::PipelineTarget;
pub(crate) use self::target::Targets;
pub use self::version::Variant;
pub(crate) use self::version::Version;

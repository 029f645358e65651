//! The textures and buffers behind a frame's resources.

mod external;
mod frame;
mod heaps;
mod index;
mod object;
mod persistent;
mod submissions;
mod table_slots;
mod transient;
mod widening;

pub(crate) use self::external::{External, Externals};
pub(crate) use self::frame::{FrameObjects, Indexes};
pub(crate) use self::heaps::Heaps;
pub(crate) use self::index::ObjectIndex;
pub(crate) use self::object::Object;
pub(crate) use self::persistent::Persistents;
pub(crate) use self::submissions::{Half, PersistentKey};
pub(crate) use self::table_slots::{TableEntry, TableSlots};
pub(crate) use self::transient::{KeptTarget, TransientLayout, Transients};

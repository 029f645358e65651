//! Programs: linked shaders with a layout on one device.

mod interface;
mod solid;
mod table;

pub use self::interface::ProgramInterface;
pub use self::table::Program;
pub(crate) use self::table::Programs;

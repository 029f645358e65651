//! Making `VkPipeline`s, whole or from libraries.

mod calls;
mod driver_cache;
mod executables;
mod parts;
mod stages;

pub(super) use self::calls::{Creator, Linking, Pipeline};
pub(super) use self::driver_cache::{DriverCache, store_key};
pub(super) use self::parts::{Parts, libraries, shader_library};

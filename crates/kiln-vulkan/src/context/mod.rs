//! What the buffers and textures of one GPU share.

mod changes;
mod resources;

pub(crate) use self::resources::{Context, GpuId};

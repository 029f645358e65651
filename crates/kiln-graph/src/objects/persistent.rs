//! Resources that the graph keeps from frame to frame, by name.

use std::collections::hash_map::Entry;

use ahash::AHashMap;
use kiln_vulkan::{Buffer, Commands, Gpu, Result, Texture, TextureUsage};

use super::object::{Object, describe_buffer};
use crate::declare::{Shape, TextureShape};

#[derive(Default)]
pub(super) struct Persistents(AHashMap<(String, Shape), Kept>);

struct Kept {
    resource: Resource,
    is_declared: bool,
}

enum Resource {
    Texture(Texture),
    Buffer(Buffer),
}

impl Persistents {
    /// The object with this name and shape, made first if there is none.
    pub(super) fn declare(
        &mut self,
        gpu: &Gpu,
        (name, shape): (String, Shape),
        usage: TextureUsage,
        commands: &mut Commands,
    ) -> Result<Object> {
        // Even while no pass writes it, its uses must be tracked to be checked.
        let usage = usage | TextureUsage::COPY_TARGET;
        let kept = match self.0.entry((name, shape)) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                let name = &entry.key().0;
                let resource = match shape {
                    Shape::Texture(it) => {
                        Resource::Texture(gpu.texture(it.describe(name).usage(usage))?)
                    }
                    Shape::Buffer { size } => {
                        Resource::Buffer(gpu.buffer(describe_buffer(name, size))?)
                    }
                };
                entry.insert(Kept { resource, is_declared: true })
            }
        };
        kept.is_declared = true;
        Ok(match &mut kept.resource {
            Resource::Texture(texture) => {
                if !texture.usage().contains(usage) {
                    *texture = widen(gpu, texture, usage, commands)?;
                }
                Object::texture(texture.clone())
            }
            Resource::Buffer(buffer) => Object::Buffer(buffer.clone()),
        })
    }

    /// Frees those that have not been declared since the last call.
    pub(super) fn sweep(&mut self) {
        self.0.retain(|_, kept| std::mem::take(&mut kept.is_declared));
    }
}

/// A copy of a texture that a frame uses in a new way.
fn widen(
    gpu: &Gpu,
    old: &Texture,
    usage: TextureUsage,
    commands: &mut Commands,
) -> Result<Texture> {
    let shape = TextureShape::from(old);
    let new = gpu.texture(shape.describe(old.name()).usage(usage))?;

    for mip in 0..shape.mips {
        commands.copy_texture(&old.mip(mip)?, &new.mip(mip)?)?;
    }

    Ok(new)
}

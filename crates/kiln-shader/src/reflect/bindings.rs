//! Descriptors and push constants.

use std::collections::{BTreeMap, BTreeSet, btree_map::Entry};

use kiln_desc::{Binding, BindingCount, BindingKind, MAX_COLOR_ATTACHMENTS};
use spirv::{Decoration, Op, StorageClass};

use super::{
    context::Context,
    images::Supported,
    merge::{combined, merge},
};
use crate::binary::{Parsed, malformed};

/// The most dimensions that an array of descriptors may have.
const MAX_DIMENSIONS: usize = 8;

/// The colour attachments, then depth and stencil.
const MAX_INPUT_ATTACHMENTS: u32 = MAX_COLOR_ATTACHMENTS as u32 + 2;

/// A resource that Kiln has no way to bind.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UnsupportedBinding {
    /// Its group.
    pub group: u32,
    /// Its number within the group.
    pub binding: u32,
    /// Its name; empty if the module was stripped of names.
    pub name: String,
    /// What it is, such as "a multisampled storage image".
    pub what: &'static str,
}

#[derive(Default)]
pub(super) struct Resources {
    pub(super) bindings: Vec<Binding>,
    pub(super) unsupported: Vec<UnsupportedBinding>,
    pub(super) push_constant_size: u32,
}

impl Context<'_> {
    pub(super) fn resources(&self, used: &BTreeSet<u32>) -> Parsed<Resources> {
        let mut resources = Resources::default();
        let mut bindings = BTreeMap::<_, Binding>::new();
        for (id, global) in used.iter().filter_map(|&id| Some((id, self.module.globals.get(&id)?)))
        {
            let class = match global.class {
                Some(StorageClass::PushConstant) => {
                    let size = u32::try_from(self.sizes.bytes(global.ty)).unwrap_or(u32::MAX);
                    resources.push_constant_size = resources.push_constant_size.max(size);
                    continue;
                }
                Some(
                    class @ (StorageClass::Uniform
                    | StorageClass::UniformConstant
                    | StorageClass::StorageBuffer),
                ) => class,
                _ => continue,
            };
            let (ty, count) = self.unwrap_arrays(global.ty)?;
            let name = self.resource_name(id, ty).to_owned();
            let place = [Decoration::DescriptorSet, Decoration::Binding];
            let [Some(group), Some(binding)] = place.map(|which| self.module.decoration(id, which))
            else {
                return malformed(format!("resource `{name}` has no set and binding"));
            };

            let new = match self.kind(id, class, ty)? {
                Ok(kind) => {
                    let new = Binding::new(group, binding, kind, self.stage.into()).count(count);
                    Ok(self.add_image_use(id, ty, new)?)
                }
                Err(what) => Err(what),
            };
            let added = new.and_then(|mut new| {
                check_attachment_range(&new)?;
                new.min_size = self.sizes.bytes(ty);
                new.names.extend((!name.is_empty()).then(|| name.clone()));
                match bindings.entry((group, binding)) {
                    Entry::Vacant(vacant) => _ = vacant.insert(new),
                    Entry::Occupied(mut old) => {
                        *old.get_mut() = merge(old.get(), &new)
                            .ok_or("a second resource, of another type, at the same binding")?;
                    }
                }
                Ok(())
            });
            if let Err(what) = added {
                resources.unsupported.push(UnsupportedBinding { group, binding, name, what });
            }
        }
        resources.bindings = bindings.into_values().collect();
        Ok(resources)
    }

    pub(super) fn unused_bindings(&self, used: &BTreeSet<u32>) -> Vec<String> {
        let is_unused = |id: u32| !used.contains(&id) && self.module.has(id, Decoration::Binding);
        let unused = self.module.globals.iter().filter(|(id, _)| is_unused(**id));
        let names = unused.filter_map(|(&id, global)| {
            let name = self.resource_name(id, self.unwrap_arrays(global.ty).ok()?.0);
            (!name.is_empty()).then(|| name.to_owned())
        });
        Vec::from_iter(names.collect::<BTreeSet<_>>())
    }

    /// A GLSL block may have no name but its type's.
    fn resource_name(&self, id: u32, ty: u32) -> &str {
        Some(self.module.name(id)).filter(|name| !name.is_empty()).unwrap_or(self.module.name(ty))
    }

    fn unwrap_arrays(&self, mut ty: u32) -> Parsed<(u32, BindingCount)> {
        let mut count = BindingCount::One;
        for _ in 0..=MAX_DIMENSIONS {
            let array = self.module.definition(ty)?;
            count = match (array.op, count) {
                (Op::TypeRuntimeArray, _) | (Op::TypeArray, BindingCount::Unsized) => {
                    BindingCount::Unsized
                }
                (Op::TypeArray, _) => {
                    let outer = if let BindingCount::Array(outer) = count { outer } else { 1 };
                    match self.values.count(array.get(2)?)?.checked_mul(outer) {
                        Some(length @ 1..) => BindingCount::Array(length),
                        _ => return malformed("an array of descriptors has an impossible length"),
                    }
                }
                _ => return Ok((ty, count)),
            };
            ty = array.get(1)?;
        }
        malformed(format!("an array of descriptors has more than {MAX_DIMENSIONS} dimensions"))
    }

    fn kind(&self, id: u32, class: StorageClass, ty: u32) -> Parsed<Supported<BindingKind>> {
        let module = self.module;
        let definition = module.definition(ty)?;
        Ok(Ok(match definition.op {
            // Before SPIR-V 1.3, a storage buffer was a uniform marked `BufferBlock`.
            Op::TypeStruct
                if class == StorageClass::StorageBuffer
                    || module.has(ty, Decoration::BufferBlock) =>
            {
                let mut members = 0..definition.rest(1).len() as u32;
                let writable = !module.has(id, Decoration::NonWritable)
                    && members.any(|member| !module.has((ty, member), Decoration::NonWritable));
                BindingKind::StorageBuffer { writable }
            }
            Op::TypeStruct => BindingKind::UniformBuffer,
            Op::TypeSampler => BindingKind::Sampler { comparison: false },
            Op::TypeImage => return self.image(id, definition),
            Op::TypeSampledImage => {
                return Ok(self.image(id, module.definition(definition.get(1)?)?)?.map(combined));
            }
            Op::TypeAccelerationStructureKHR => BindingKind::AccelerationStructure,
            _ => return Ok(Err("an unknown type of resource")),
        }))
    }
}

fn check_attachment_range(binding: &Binding) -> Supported<()> {
    let BindingKind::InputAttachment { index, .. } = binding.kind else { return Ok(()) };
    let length = match binding.count {
        BindingCount::One => 1,
        BindingCount::Array(length) => length,
        BindingCount::Unsized => return Err("an unsized array of input attachments"),
    };
    match index.saturating_add(length) {
        ..=MAX_INPUT_ATTACHMENTS => Ok(()),
        _ => Err("an input attachment whose index no target has"),
    }
}

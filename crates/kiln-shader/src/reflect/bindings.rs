//! Descriptors and push constants.

use std::collections::{BTreeMap, BTreeSet, btree_map::Entry};

use kiln_desc::{Binding, BindingCount, BindingKind, SampleKind, ScalarKind, TextureDimension};
use spirv::{Decoration, Dim, Op, StorageClass};

use super::{
    Context,
    binary::{Instruction, Parsed, STORAGE_IMAGE, malformed},
    storage_format::storage_format,
};

/// The most dimensions that an array of descriptors may have.
const MAX_DIMENSIONS: usize = 8;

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
    /// What it is, such as "an input attachment".
    pub what: &'static str,
}

#[derive(Default)]
pub(super) struct Resources {
    pub(super) bindings: Vec<Binding>,
    pub(super) unsupported: Vec<UnsupportedBinding>,
    pub(super) push_constant_size: u32,
    /// The constants that give descriptor arrays their lengths.
    pub(super) array_lengths: Vec<u32>,
}

/// A kind of binding, or a description of what Kiln lacks.
type Supported<T> = Result<T, &'static str>;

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
            let (ty, count) = self.unwrap_arrays(global.ty, &mut resources.array_lengths)?;
            // A GLSL block may have no name but its type's.
            let name = [id, ty].map(|id| self.module.name(id)).into_iter().find(|n| !n.is_empty());
            let name = name.unwrap_or_default().to_owned();
            let place = [Decoration::DescriptorSet, Decoration::Binding];
            let [Some(group), Some(binding)] = place.map(|which| self.module.decoration(id, which))
            else {
                return malformed(format!("resource `{name}` has no set and binding"));
            };

            let added = self.kind(id, class, ty)?.and_then(|kind| {
                let mut new = Binding::new(group, binding, kind, self.stage.into()).count(count);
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

    fn unwrap_arrays(&self, mut ty: u32, lengths: &mut Vec<u32>) -> Parsed<(u32, BindingCount)> {
        let mut count = BindingCount::One;
        for _ in 0..=MAX_DIMENSIONS {
            let array = self.module.definition(ty)?;
            count = match (array.op, count) {
                (Op::TypeRuntimeArray, _) | (Op::TypeArray, BindingCount::Unsized) => {
                    BindingCount::Unsized
                }
                (Op::TypeArray, _) => {
                    lengths.push(array.get(2)?);
                    let outer = if let BindingCount::Array(outer) = count { outer } else { 1 };
                    match self.sizes.value(array.get(2)?)?.checked_mul(outer) {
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
            Op::TypeSampler => {
                BindingKind::Sampler { comparison: self.usage.compared.contains(&id) }
            }
            Op::TypeImage => return self.image(id, definition),
            Op::TypeSampledImage => {
                return Ok(self.image(id, module.definition(definition.get(1)?)?)?.map(combined));
            }
            Op::TypeAccelerationStructureKHR => return Ok(Err("an acceleration structure")),
            _ => return Ok(Err("an unknown type of resource")),
        }))
    }

    fn image(&self, id: u32, image: Instruction) -> Parsed<Supported<BindingKind>> {
        let &[_, texel, dim, depth, arrayed, multisampled, usage, format, ..] = image.operands
        else {
            return malformed("an image type has too few operands");
        };
        let (arrayed, multisampled) = (arrayed == 1, multisampled == 1);
        let dimension = match (Dim::from_u32(dim), arrayed) {
            (Some(Dim::Dim1D), false) => TextureDimension::D1,
            (Some(Dim::Dim2D), false) => TextureDimension::D2,
            (Some(Dim::Dim2D), true) => TextureDimension::D2Array,
            (Some(Dim::Dim3D), false) => TextureDimension::D3,
            (Some(Dim::DimCube), false) => TextureDimension::Cube,
            (Some(Dim::DimCube), true) => TextureDimension::CubeArray,
            (Some(Dim::Dim1D), true) => return Ok(Err("an array of 1D textures")),
            (Some(Dim::DimBuffer), _) => return Ok(Err("a texel buffer")),
            (Some(Dim::DimSubpassData), _) => return Ok(Err("an input attachment")),
            _ => return Ok(Err("an unknown shape of texture")),
        };
        if usage == STORAGE_IMAGE {
            let writable = !self.module.has(id, Decoration::NonWritable);
            return Ok(match multisampled {
                true => Err("a multisampled storage image"),
                false => storage_format(format).map(|format| BindingKind::StorageImage {
                    dimension,
                    format,
                    writable,
                }),
            });
        }
        // HLSL compilers do not mark depth textures, so the way that one is sampled counts too.
        let is_depth = depth == 1 || self.usage.compared.contains(&id);
        let sample = match self.numbers(self.module.definition(texel)?)?.0 {
            ScalarKind::Float if is_depth => SampleKind::Depth,
            ScalarKind::Float => SampleKind::Float,
            ScalarKind::Sint => SampleKind::Sint,
            ScalarKind::Uint => SampleKind::Uint,
        };
        Ok(Ok(BindingKind::Texture { dimension, sample, multisampled }))
    }
}

fn combined(kind: BindingKind) -> BindingKind {
    match kind {
        BindingKind::Texture { dimension, sample, multisampled } => {
            BindingKind::CombinedTexture { dimension, sample, multisampled }
        }
        other => other,
    }
}

/// The one descriptor that serves two declarations at the same binding, if there is one.
pub(crate) fn merge(a: &Binding, b: &Binding) -> Option<Binding> {
    use BindingKind::{CombinedTexture, Sampler, StorageBuffer, StorageImage, Texture};
    let kind = match (a.kind, b.kind) {
        // The texture's name comes first.
        (Sampler { .. }, Texture { .. } | CombinedTexture { .. }) => return merge(b, a),
        (Texture { .. } | CombinedTexture { .. }, Sampler { .. }) => combined(a.kind),
        (StorageBuffer { writable: x }, StorageBuffer { writable: y }) => {
            StorageBuffer { writable: x || y }
        }
        (
            StorageImage { dimension, format, writable: x },
            StorageImage { dimension: other_dimension, format: other_format, writable: y },
        ) if (dimension, format) == (other_dimension, other_format) => {
            StorageImage { dimension, format, writable: x || y }
        }
        (Sampler { comparison: x }, Sampler { comparison: y }) => Sampler { comparison: x || y },
        (x, y) if x == y => x,
        (x, y) if combined(x) == combined(y) => combined(x),
        _ => return None,
    };
    let count = match (a.count, b.count) {
        (BindingCount::Array(x), BindingCount::Array(y)) => BindingCount::Array(x.max(y)),
        (x, y) if x == y => x,
        // HLSL often gives an array of textures one sampler, which is that of its first element.
        (x, BindingCount::One)
            if matches!((kind, b.kind), (CombinedTexture { .. }, Sampler { .. })) =>
        {
            x
        }
        _ => return None,
    };
    let mut merged = Binding::new(a.group, a.binding, kind, a.stages | b.stages).count(count);
    merged.min_size = a.min_size.max(b.min_size);
    let new_names = b.names.iter().filter(|name| !a.names.contains(name));
    merged.names = a.names.iter().chain(new_names).cloned().collect();
    Some(merged)
}

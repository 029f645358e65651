//! The generator of the programs that draw meshes.

use kiln_graph::prelude::*;

use crate::scene::{Alpha, Material};

/// The define for each of [`Material::maps`].
const MAP_FLAGS: [&str; 5] =
    ["BASE_COLOR_MAP", "METALLIC_ROUGHNESS_MAP", "NORMAL_MAP", "OCCLUSION_MAP", "EMISSIVE_MAP"];

/// All about a material that changes its shader. The rest is data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MaterialFlags {
    /// What its opacity does.
    pub coverage: Coverage,
    /// Which of [`Material::maps`] it reads.
    pub maps: [bool; 5],
    /// Whether light has no effect on it.
    pub unlit: bool,
    /// Whether its maps are in the bindless table.
    pub bindless: bool,
}

/// [`Alpha`] without the cutoff.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Coverage {
    /// Solid.
    Opaque,
    /// Solid, with holes.
    Mask,
    /// See-through.
    Blend,
}

impl MaterialFlags {
    /// Leaves out what cannot affect the picture, so that more materials share a program.
    pub fn new(material: &Material, has_bindless: bool) -> Self {
        let mut maps = material.maps().map(|map| map.is_some());
        if material.unlit {
            maps[1..].fill(false);
        }
        let coverage = match material.alpha {
            Alpha::Opaque => Coverage::Opaque,
            Alpha::Mask(_) => Coverage::Mask,
            Alpha::Blend => Coverage::Blend,
        };
        Self {
            coverage,
            maps,
            unlit: material.unlit,
            bindless: has_bindless && maps.contains(&true),
        }
    }

    /// Every value that [`MaterialFlags::new`] can return.
    pub fn all() -> impl Iterator<Item = Self> {
        let coverages = [Coverage::Opaque, Coverage::Mask, Coverage::Blend];
        let all = coverages.into_iter().flat_map(|coverage| {
            (0..1 << 7).map(move |bits: u32| {
                let [unlit, bindless, maps @ ..] =
                    std::array::from_fn::<_, 7, _>(|bit| bits >> bit & 1 == 1);
                Self { coverage, maps, unlit, bindless }
            })
        });
        all.filter(|it| !(it.unlit && it.maps[1..].contains(&true)))
            .filter(|it| !it.bindless || it.maps.contains(&true))
    }

    /// Whether a draw of many materials can have it, which has nothing but the table for maps.
    pub(crate) fn can_be_gpu_driven(self) -> bool {
        self.coverage != Coverage::Blend && self.bindless == self.maps.contains(&true)
    }

    /// Sets the defines that `material.wgsl` and `mesh.wgsl` read.
    pub fn define(self, source: ProgramSource) -> ProgramSource {
        let maps = MAP_FLAGS.into_iter().zip(self.maps);
        maps.fold(source, |source, (flag, is_set)| source.define_if(flag, is_set))
            .define_if("MASK", self.coverage == Coverage::Mask)
            .define_if("BLEND", self.coverage == Coverage::Blend)
            .define_if("UNLIT", self.unlit)
            .define_if("BINDLESS", self.bindless)
    }
}

/// How `mesh.wgsl` comes by its triangles, or by its shadows.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum MeshVariant {
    Plain,
    RayShadows,
    GpuDriven,
    /// With this many vertices and triangles at most.
    Meshlets(u32),
}

/// Generates the program for one kind of material.
pub(crate) struct MeshProgram<'a> {
    pub shaders: &'a Shaders,
    pub flags: MaterialFlags,
    pub variant: MeshVariant,
}

impl ProgramGenerator for MeshProgram<'_> {
    type Key = (MaterialFlags, MeshVariant);

    fn key(&self) -> Self::Key {
        (self.flags, self.variant)
    }

    fn generate(&self) -> ProgramSource {
        let source = self.flags.define(self.shaders.load("mesh.wgsl"));
        match self.variant {
            MeshVariant::Plain => source,
            MeshVariant::RayShadows => source.define("RAY_SHADOWS"),
            MeshVariant::GpuDriven => source.define("GPU_DRIVEN"),
            MeshVariant::Meshlets(size) => {
                source.define("GPU_DRIVEN").define("MESHLETS").define_value("MESHLET", size)
            }
        }
    }
}

//! What a container says of its one entry point.

use std::collections::HashMap;
use std::fmt;

use kiln_desc::{ShaderStage, Topology};

use super::container::{self, Fields, find_part};
use super::names::Names;
use super::resource::Resource;
use super::signature::Element;

/// More than any root signature can describe one by one.
const MAX_RESOURCES: u32 = 1 << 14;

/// A version of the shader instruction set. It displays as `6.0`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ShaderModel(pub u8, pub u8);

impl fmt::Display for ShaderModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.0, self.1)
    }
}

/// What one DXIL entry point declares and uses.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dxil {
    /// Its stage.
    pub stage: ShaderStage,
    /// Its name.
    pub entry_point: String,
    /// The least that a device must have.
    pub model: ShaderModel,
    /// The optional features that it needs, as the bits `D3D_SHADER_REQUIRES_*`.
    pub features: u64,
    /// The resources that it uses.
    pub resources: Vec<Resource>,
    /// What it reads from the stage before, or from vertex buffers.
    pub inputs: Vec<Element>,
    /// What it writes.
    pub outputs: Vec<Element>,
    /// What a hull shader writes, or a domain shader reads, once for each patch.
    pub patch_constants: Vec<Element>,
    /// The size of the patches that a hull or domain shader takes.
    pub input_control_points: Option<u32>,
    /// The size of the patches that a hull shader makes.
    pub output_control_points: Option<u32>,
    /// A hull or domain shader's `D3D_TESSELLATOR_DOMAIN`.
    pub domain: Option<u32>,
    /// Whether a validator has signed it. Windows runs no other DXIL.
    pub is_signed: bool,
    /// Its container's length in bytes. A module pads that to whole words.
    pub size: usize,
    pub(super) topology: Option<Topology>,
    pub(super) workgroup_size: Option<[u32; 3]>,
}

impl Dxil {
    /// Reads a container, or says what is wrong with it.
    pub(crate) fn read(bytes: &[u8]) -> Result<Self, &'static str> {
        let size = container::size(bytes).ok_or("it is cut short, or is no DXIL container")?;
        let program = find_part(bytes, b"DXIL")
            .ok_or("it holds no DXIL; compile it with DXC, for Shader Model 6.0 or later")?;
        let version = program.get(0).ok_or("its program is cut short")?;
        let stage = match version >> 16 {
            0 => ShaderStage::Fragment,
            1 => ShaderStage::Vertex,
            2 => ShaderStage::Geometry,
            3 => ShaderStage::TessControl,
            4 => ShaderStage::TessEvaluation,
            5 => ShaderStage::Compute,
            _ => return Err("it is no vertex, hull, domain, geometry, pixel or compute shader"),
        };
        let signature = |name| {
            let part = find_part(bytes, name);
            part.map_or(Some(Vec::new()), Element::read_all).ok_or("a signature is malformed")
        };
        // The program has its resources' names only if they were not moved to a part of their own.
        let names = Names::read(find_part(bytes, b"STAT").unwrap_or(program)).unwrap_or_default();
        let [low, high] = find_part(bytes, b"SFI0").and_then(Fields::first).unwrap_or_default();
        let mut dxil = Self {
            stage,
            entry_point: names.entry_point().unwrap_or_else(|| "main".to_owned()),
            model: ShaderModel((version >> 4 & 0xF) as u8, (version & 0xF) as u8),
            features: u64::from(high) << 32 | u64::from(low),
            resources: Vec::new(),
            inputs: signature(b"ISG1")?,
            outputs: signature(b"OSG1")?,
            patch_constants: signature(b"PSG1")?,
            input_control_points: None,
            output_control_points: None,
            domain: None,
            is_signed: container::is_signed(bytes),
            size,
            topology: None,
            workgroup_size: None,
        };
        let validation =
            find_part(bytes, b"PSV0").and_then(|part| dxil.read_pipeline(part, &names));
        validation.map(|()| dxil).ok_or("its part PSV0 is missing or malformed")
    }

    /// The inputs that come from vertex buffers, each with its location: the `n` of `LOCn` if all
    /// are named so, and otherwise its place among them.
    pub fn vertex_inputs(&self) -> impl Iterator<Item = (u32, &Element)> {
        let is_vertex = self.stage == ShaderStage::Vertex;
        let inputs = self.inputs.iter().filter(move |it| is_vertex && it.is_user_defined());
        let has_locations = inputs.clone().all(|it| it.location().is_some());
        (0..)
            .zip(inputs)
            .map(move |(place, it)| (if has_locations { it.semantic_index } else { place }, it))
    }

    /// Reads the part that the runtime validates pipelines with.
    fn read_pipeline(&mut self, part: Fields, names: &Names) -> Option<()> {
        let info_size = part.get(0)?;
        self.read_stage(part.at(4)?.take(info_size)?)?;

        let list = part.at(4)?.at(info_size)?;
        let count = list.get(0).filter(|&count| count <= MAX_RESOURCES)?;
        if count > 0 {
            let mut seen = HashMap::new();
            for record in list.at(8)?.records(count, list.get(1)?)? {
                let mut resource = Resource::read(record)?;
                let index: &mut usize = seen.entry(resource.register.class).or_default();
                resource.name = names.resource(resource.register.class, *index).unwrap_or_default();
                *index += 1;
                self.resources.push(resource);
            }
        }
        Some(())
    }

    fn read_stage(&mut self, info: Fields) -> Option<()> {
        const WORKGROUP_OFFSET: u32 = 36;
        match (self.stage, info.first()?) {
            (ShaderStage::TessControl, [input, output, domain, primitive]) => {
                (self.input_control_points, self.domain) = (Some(input), Some(domain));
                self.output_control_points = Some(output);
                self.topology = Some(match primitive {
                    1 => Topology::Points,
                    2 => Topology::Lines,
                    _ => Topology::Triangles,
                });
            }
            (ShaderStage::TessEvaluation, [input, _, domain, _]) => {
                (self.input_control_points, self.domain) = (Some(input), Some(domain));
            }
            (ShaderStage::Geometry, [primitive, ..]) => {
                self.topology = Some(match primitive {
                    1 => Topology::Points,
                    2 => Topology::Lines,
                    3 => Topology::Triangles,
                    6 => Topology::LinesAdjacency,
                    7 => Topology::TrianglesAdjacency,
                    patch @ 8..=39 => Topology::Patches(patch as u8 - 7),
                    _ => return None,
                });
            }
            // Compilers from before 2021 do not say.
            (ShaderStage::Compute, _) => {
                self.workgroup_size = info.at(WORKGROUP_OFFSET).and_then(Fields::first);
            }
            _ => {}
        }
        Some(())
    }
}

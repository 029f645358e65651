//! Reflection in the shape that `--json` promises, which does not follow the library's types.

use kiln_vulkan::desc::{
    self, BindingCount, BindingKind, ConstantKind, SampleKind, ScalarKind, TextureDimension,
};
use kiln_vulkan::shader::{self, Module, ShaderProgram, UnsupportedBinding};
use serde::Serialize;
use serde_json::Value;

/// Raised when a field is removed or changes its meaning.
const VERSION: u32 = 1;

#[derive(Serialize)]
pub(super) struct Report {
    version: u32,
    pub(super) entry_points: Vec<EntryPoint>,
}

#[derive(Serialize)]
pub(super) struct EntryPoint {
    pub(super) name: String,
    pub(super) stage: String,
    pub(super) bindings: Vec<Binding>,
    pub(super) push_constant_size: u32,
    pub(super) inputs: Vec<Variable>,
    pub(super) outputs: Vec<Variable>,
    pub(super) constants: Vec<Constant>,
    pub(super) workgroup_size: Option<[u32; 3]>,
    pub(super) requirements: Vec<String>,
    /// Only for Direct3D 12.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) registers: Option<Vec<Register>>,
}

#[derive(Serialize)]
pub(super) struct Register {
    pub(super) name: String,
    pub(super) register: String,
    pub(super) space: u32,
    /// `None` for an array with no length.
    pub(super) count: Option<u32>,
}

#[derive(Serialize)]
pub(super) struct Binding {
    pub(super) group: u32,
    pub(super) binding: u32,
    pub(super) names: Vec<String>,
    /// `None` for an array with no length.
    pub(super) count: Option<u32>,
    #[serde(flatten)]
    pub(super) resource: Resource,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(super) enum Resource {
    UniformBuffer { min_size: u64 },
    StorageBuffer { min_size: u64, writable: bool },
    Texture(Texture),
    CombinedTexture(Texture),
    StorageImage { dimension: &'static str, format: Option<String>, writable: bool },
    Sampler { comparison: bool },
    TexelBuffer { sample: &'static str },
    StorageTexelBuffer { format: Option<String>, writable: bool },
    InputAttachment { index: u32, sample: &'static str, multisampled: bool },
    AccelerationStructure,
    Unsupported { what: &'static str },
}

#[derive(Serialize)]
pub(super) struct Texture {
    pub(super) dimension: &'static str,
    pub(super) sample: &'static str,
    pub(super) multisampled: bool,
}

#[derive(Serialize)]
pub(super) struct Variable {
    pub(super) location: u32,
    pub(super) name: String,
    pub(super) r#type: String,
    pub(super) first_component: u32,
    pub(super) blend_source: u32,
}

#[derive(Serialize)]
pub(super) struct Constant {
    pub(super) id: u32,
    pub(super) name: String,
    pub(super) r#type: &'static str,
    pub(super) default: Value,
}

impl Report {
    pub(super) fn new(modules: &[Module], is_d3d12: bool) -> anyhow::Result<Self> {
        let mut entry_points = Vec::from_iter(modules.iter().map(entry_point));
        for (entry_point, module) in entry_points.iter_mut().zip(modules) {
            if is_d3d12 || module.dxil().is_some() {
                entry_point.registers = Some(registers(modules, module)?);
            }
            if let Some(dxil) = module.dxil() {
                entry_point.requirements = vec![format!("Shader Model {}", dxil.model)];
            }
        }
        Ok(Self { version: VERSION, entry_points })
    }
}

/// Those of `module` in a program with the first other entry point of its file that fits it.
fn registers(all: &[Module], module: &Module) -> anyhow::Result<Vec<Register>> {
    let partner = all
        .iter()
        .find(|&other| ShaderProgram::link("", vec![module.clone(), other.clone()]).is_ok());
    let modules = Vec::from_iter([module].into_iter().chain(partner).cloned());
    let resources = kiln_d3d12::resources(module.entry_point(), &modules)?.into_iter();
    let own = resources.filter(|(stage, _)| *stage == module.stage()).map(|(_, it)| Register {
        register: it.register.to_string().split(',').take(1).collect(),
        space: it.register.space,
        count: it.count,
        name: it.name,
    });
    Ok(own.collect())
}

fn entry_point(module: &Module) -> EntryPoint {
    let reflection = module.reflection();
    let unsupported = reflection.unsupported_bindings.iter().map(unsupported);
    let mut bindings: Vec<_> = reflection.bindings.iter().map(binding).chain(unsupported).collect();
    bindings.sort_by_key(|it| (it.group, it.binding));
    EntryPoint {
        name: reflection.entry_point.clone(),
        stage: reflection.stage.to_string().replace(' ', "_"),
        bindings,
        push_constant_size: reflection.push_constant_size,
        inputs: reflection.inputs.iter().map(variable).collect(),
        outputs: reflection.outputs.iter().map(variable).collect(),
        constants: reflection.constants.iter().map(constant).collect(),
        workgroup_size: reflection.workgroup_size,
        requirements: reflection.requirements.iter().map(ToString::to_string).collect(),
        registers: None,
    }
}

fn binding(it: &desc::Binding) -> Binding {
    let min_size = it.min_size;
    let resource = match it.kind {
        BindingKind::UniformBuffer => Resource::UniformBuffer { min_size },
        BindingKind::StorageBuffer { writable } => Resource::StorageBuffer { min_size, writable },
        BindingKind::Texture { dimension, sample, multisampled } => {
            Resource::Texture(texture(dimension, sample, multisampled))
        }
        BindingKind::CombinedTexture { dimension, sample, multisampled } => {
            Resource::CombinedTexture(texture(dimension, sample, multisampled))
        }
        BindingKind::StorageImage { dimension, format, writable } => Resource::StorageImage {
            dimension: shape(dimension),
            format: format.map(|format| format!("{format:?}")),
            writable,
        },
        BindingKind::Sampler { comparison } => Resource::Sampler { comparison },
        BindingKind::TexelBuffer { kind } => Resource::TexelBuffer { sample: number(kind) },
        BindingKind::StorageTexelBuffer { format, writable } => {
            Resource::StorageTexelBuffer { format: format.map(|it| format!("{it:?}")), writable }
        }
        BindingKind::InputAttachment { index, kind, multisampled } => {
            Resource::InputAttachment { index, sample: number(kind), multisampled }
        }
        BindingKind::AccelerationStructure => Resource::AccelerationStructure,
        _ => Resource::Unsupported { what: "a kind of resource that is newer than this tool" },
    };
    let count = match it.count {
        BindingCount::One => Some(1),
        BindingCount::Array(length) => Some(length),
        BindingCount::Unsized => None,
    };
    Binding { group: it.group, binding: it.binding, names: it.names.clone(), count, resource }
}

fn unsupported(it: &UnsupportedBinding) -> Binding {
    Binding {
        group: it.group,
        binding: it.binding,
        names: Vec::from_iter((!it.name.is_empty()).then(|| it.name.clone())),
        count: Some(1),
        resource: Resource::Unsupported { what: it.what },
    }
}

fn texture(dimension: TextureDimension, sample: SampleKind, multisampled: bool) -> Texture {
    let sample = match sample {
        SampleKind::Float => "float",
        SampleKind::Depth => "depth",
        SampleKind::Sint => "sint",
        SampleKind::Uint => "uint",
    };
    Texture { dimension: shape(dimension), sample, multisampled }
}

fn number(kind: ScalarKind) -> &'static str {
    match kind {
        ScalarKind::Float => "float",
        ScalarKind::Sint => "sint",
        ScalarKind::Uint => "uint",
    }
}

fn shape(dimension: TextureDimension) -> &'static str {
    match dimension {
        TextureDimension::D1 => "1d",
        TextureDimension::D2 => "2d",
        TextureDimension::D2Array => "2d_array",
        TextureDimension::Cube => "cube",
        TextureDimension::CubeArray => "cube_array",
        TextureDimension::D3 => "3d",
    }
}

fn variable(it: &shader::StageVariable) -> Variable {
    let scalar = match it.kind {
        ScalarKind::Float => format!("f{}", it.bits),
        ScalarKind::Sint => format!("i{}", it.bits),
        ScalarKind::Uint => format!("u{}", it.bits),
    };
    Variable {
        location: it.location,
        name: it.name.clone(),
        r#type: if it.components == 1 { scalar } else { format!("vec{}<{scalar}>", it.components) },
        first_component: it.first_component,
        blend_source: it.blend_source,
    }
}

fn constant(it: &desc::DeclaredConstant) -> Constant {
    let (bits, wide_bits) = (it.default.bits(), it.default.bits64());
    let (r#type, default) = match it.default.kind() {
        ConstantKind::Bool => ("bool", Value::from(bits != 0)),
        ConstantKind::I32 => ("i32", bits.cast_signed().into()),
        // By way of its shortest decimal, or 0.1 would gain the digits of a double.
        ConstantKind::F32 => ("f32", f32::from_bits(bits).to_string().parse::<f64>().ok().into()),
        ConstantKind::U32 => ("u32", bits.into()),
        ConstantKind::I64 => ("i64", wide_bits.cast_signed().into()),
        ConstantKind::U64 => ("u64", wide_bits.into()),
        ConstantKind::F64 => ("f64", f64::from_bits(wide_bits).into()),
        _ => ("unknown", Value::Null),
    };
    Constant { id: it.id, name: it.name.clone(), r#type, default }
}

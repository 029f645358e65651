//! WGSL or SPIR-V to HLSL, with naga.

use std::error::Error;

use naga::back::hlsl::{self, BindTarget, FragmentEntryPoint};
use naga::back::pipeline_constants::process_overrides;
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use naga::{AddressSpace, ArraySize, Binding, BuiltIn, ImageClass, ResourceBinding, TypeInner};

use super::dxc::{Session, on_large_stack};
use super::job::Job;
use super::rewrite::{Declaration, PLACEHOLDER_SPACE, place_registers};
use crate::desc::{Constant, ConstantKind, ShaderStage, Slot};
use crate::registers::{DRAW_CONSTANTS, PUSH_CONSTANTS};
use crate::shader::dxil::{CompileFailure, RegisterClass};

type Outcome<T> = Result<T, Box<dyn Error>>;

/// The DXIL container for a job.
pub(super) fn run(job: &Job) -> Result<Vec<u8>, CompileFailure> {
    on_large_stack(|| {
        let session = Session::new(Vec::new())?;
        let hlsl = write(job).map_err(|error| {
            let causes = std::iter::successors(Some(&*error), |&error| error.source());
            CompileFailure::Rejected(Vec::from_iter(causes.map(ToString::to_string)).join(": "))
        })?;
        let arguments = ["translated.hlsl", "-HV", "2018", "-no-warnings"].map(String::from);
        let entry = (job.module.stage(), hlsl.entry_point.as_str());
        session.compile(&hlsl.text, &arguments, entry, hlsl.has_16_bit_types)
    })
}

struct Hlsl {
    text: String,
    entry_point: String,
    has_16_bit_types: bool,
}

fn write(job: &Job) -> Outcome<Hlsl> {
    let stage = match job.module.stage() {
        ShaderStage::Vertex => naga::ShaderStage::Vertex,
        ShaderStage::Fragment => naga::ShaderStage::Fragment,
        _ => naga::ShaderStage::Compute,
    };
    let name = job.module.entry_point();
    let (mut module, info) = resolve(parse(job)?, job, (stage, name))?;
    hide_point_size(&mut module);

    let mut options = hlsl::Options {
        // It only gates features here. DXC finds the lowest that will do.
        shader_model: hlsl::ShaderModel::V6_6,
        force_loop_bounding: false,
        ..hlsl::Options::default()
    };
    let declarations = declare(&mut module, job, &mut options);
    let inputs = job.consumed.iter().map(|it| format!("@location({it}) at_{it}: f32,"));
    let next = format!("@fragment fn next({}) {{}}", String::from_iter(inputs));
    let next = naga::front::wgsl::parse_str(&next)?;

    let mut text = String::new();
    let pipeline =
        hlsl::PipelineOptions { entry_point: Some((stage, name.into())), multisampled: true };
    let written = hlsl::Writer::new(&mut text, &options, &pipeline).write(
        &module,
        &info,
        FragmentEntryPoint::new(&next, "next").as_ref(),
    )?;
    let is_16_bit = |ty: &naga::Type| ty.inner.scalar().is_some_and(|scalar| scalar.width == 2);
    Ok(Hlsl {
        // Without the flag, DXC would take `half` for `float`. A literal has no entry in the types.
        has_16_bit_types: module.types.iter().any(|(_, ty)| is_16_bit(ty))
            || text.contains("half("),
        text: place_registers(&text, &declarations),
        entry_point: written.entry_point_names.into_iter().next().ok_or("no entry point")??,
    })
}

fn parse(job: &Job) -> Outcome<naga::Module> {
    if let Some(wgsl) = job.module.wgsl() {
        return Ok(naga::front::wgsl::parse_str(&wgsl.text)?);
    }
    // naga reads no demotion. What it writes for ending an invocation demotes again.
    let spirv = job.module.to_plain_bytes();
    let options = naga::front::spv::Options {
        adjust_coordinate_space: false,
        strict_capabilities: false,
        block_ctx_dump_prefix: None,
    };
    Ok(naga::front::spv::parse_u8_slice(&spirv, &options)?)
}

/// One entry point of `module`, with a value for each override.
fn resolve(
    mut module: naga::Module,
    job: &Job,
    entry: (naga::ShaderStage, &str),
) -> Outcome<(naga::Module, ModuleInfo)> {
    let declared = &job.module.reflection().constants;
    let value = |it: &naga::Override| {
        let wgsl = job.module.wgsl();
        let fixed = wgsl.zip(it.name.as_ref()).and_then(|(wgsl, name)| wgsl.overrides.get(name));
        // In WGSL most ids are Kiln's own choice, and in SPIR-V names are optional.
        let id = match wgsl {
            Some(_) => {
                declared.iter().find(|own| it.name.as_ref() == Some(&own.name)).map(|own| own.id)
            }
            None => it.id.map(u32::from),
        };
        let given = job.constants.iter().find(|constant| Some(constant.0) == id);
        let default = || declared.iter().find(|own| Some(own.id) == id).map(|own| own.default);
        // One with no default that this entry point does not use still needs some value.
        let missing = it.init.is_none().then(|| default().map_or(1.0, number));
        fixed.copied().or(given.map(|&(_, value)| number(value))).or(missing)
    };
    let values = module.overrides.iter().filter_map(|(_, it)| {
        Some((it.id.map(|id| id.to_string()).or(it.name.clone())?, value(it)?))
    });
    let values = values.collect();

    let places = separate_bindings(&mut module);
    let info = Validator::new(ValidationFlags::all(), Capabilities::all()).validate(&module)?;
    let (module, info) = process_overrides(&module, &info, Some(entry), &values)?;
    let mut module = module.into_owned();
    for (_, global) in module.global_variables.iter_mut() {
        global.binding = global.binding.map(|it| places[it.binding as usize]);
    }
    Ok((module, info.into_owned()))
}

/// naga allows one resource at a binding, and Kiln lets a sampler share with its texture. This
/// numbers them all in order, and returns where they were.
fn separate_bindings(module: &mut naga::Module) -> Vec<ResourceBinding> {
    let bindings = module.global_variables.iter_mut().filter_map(|(_, it)| it.binding.as_mut());
    let separate =
        |(binding, place)| std::mem::replace(place, ResourceBinding { group: 0, binding });
    (0..).zip(bindings).map(separate).collect()
}

fn number(constant: Constant) -> f64 {
    match constant.kind() {
        ConstantKind::F32 => f32::from_bits(constant.bits()).into(),
        ConstantKind::F64 => f64::from_bits(constant.bits64()),
        ConstantKind::I32 => constant.bits().cast_signed().into(),
        ConstantKind::I64 => constant.bits64().cast_signed() as f64,
        _ => constant.bits64() as f64,
    }
}

/// Direct3D has no point size. As an output that no stage reads, it is left out.
fn hide_point_size(module: &mut naga::Module) {
    let results = module.entry_points.iter().filter_map(|it| Some(it.function.result.as_ref()?.ty));
    for handle in Vec::from_iter(results) {
        let mut ty = module.types[handle].clone();
        let TypeInner::Struct { members, .. } = &mut ty.inner else { continue };
        let size =
            members.iter_mut().find(|it| it.binding == Some(Binding::BuiltIn(BuiltIn::PointSize)));
        if let Some(size) = size {
            size.binding = Some(Binding::Location {
                location: 1 << 16,
                interpolation: None,
                sampling: None,
                blend_src: None,
                per_primitive: false,
            });
            module.types.replace(handle, ty);
        }
    }
}

/// Gives each resource a placeholder, and returns what those stand for.
fn declare(module: &mut naga::Module, job: &Job, options: &mut hlsl::Options) -> Vec<Declaration> {
    let mut declarations = Vec::new();
    let mut placeholder = |register, sampler_array| {
        declarations.push(Declaration { register, sampler_array });
        BindTarget {
            space: PLACEHOLDER_SPACE,
            register: declarations.len() as u32 - 1,
            restrict_indexing: true,
            ..BindTarget::default()
        }
    };
    options.immediates_target = Some(placeholder(PUSH_CONSTANTS, None));
    options.special_constants_binding =
        job.has_draw_constants.then(|| placeholder(DRAW_CONSTANTS, None));

    for (_, global) in module.global_variables.iter_mut() {
        let Some(place) = &mut global.binding else { continue };
        let (element, length) = match module.types[global.ty].inner {
            TypeInner::BindingArray { base, size: ArraySize::Constant(it) } => {
                (base, Some(Some(it.get())))
            }
            TypeInner::BindingArray { base, .. } => (base, Some(None)),
            _ => (global.ty, None),
        };
        let (class, compares) = match (global.space, &module.types[element].inner) {
            (AddressSpace::Uniform, _) => (RegisterClass::ConstantBuffer, None),
            (AddressSpace::Storage { access }, _)
                if access.contains(naga::StorageAccess::STORE) =>
            {
                (RegisterClass::UnorderedAccess, None)
            }
            (_, TypeInner::Image { class: ImageClass::Storage { .. }, .. }) => {
                (RegisterClass::UnorderedAccess, None)
            }
            (_, &TypeInner::Sampler { comparison }) => (RegisterClass::Sampler, Some(comparison)),
            _ => (RegisterClass::ShaderResource, None),
        };
        let slot = Slot::new(place.group, place.binding);
        let register = job.registers.register(slot, class, length.is_some());
        let target = placeholder(register, length.zip(compares));
        *place = ResourceBinding { group: 0, binding: target.register };
        options.binding_map.insert(*place, target);
    }
    declarations
}

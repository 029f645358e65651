//! The steps from WGSL to SPIR-V.

use std::{error::Error, thread};

use naga::{
    ResourceBinding, Span, TypeInner,
    back::{
        pipeline_constants::{PipelineConstantError, process_overrides},
        spv,
    },
    proc::{BoundsCheckPolicies, BoundsCheckPolicy},
    valid::{ModuleInfo, ValidationFlags, Validator},
};

use super::{
    depth, handle_arguments,
    mistakes::{chain, invalid, mistake},
    non_uniform,
    overrides::Overrides,
    workgroup_layout,
};
use crate::{
    binary::Editor,
    limits::{MAX_ENTRY_POINTS, MAX_EXPRESSION_DEPTH},
    preprocess::{Expanded, Mistake},
};

/// The first version with `OpCopyLogical`, and the last that lets a local variable's type carry a
/// buffer layout, as naga's do.
const SPIRV_VERSION: (u8, u8) = (1, 4);

/// naga recurses over expressions, and a worker's stack is small. Only the pages touched are paid.
const STACK_BYTES: usize = 256 << 20;

/// Set in a sampler's group while naga, which allows one resource at a binding, looks at it.
const SAMPLER_GROUP: u32 = 1 << 31;

/// Runs on a thread of its own, which also turns a panic in naga into an error.
pub(crate) fn compile(source: &Expanded) -> Result<Vec<Vec<u32>>, Mistake> {
    if let Some(offset) = depth::too_deep_at(&source.text) {
        let message =
            format!("more than {MAX_EXPRESSION_DEPTH} operations in a chain; split it up");
        return Err(mistake(&source.text, Some(Span::from(offset..offset + 1)), message));
    }
    thread::scope(|scope| {
        let builder = thread::Builder::new().name("kiln-wgsl".into()).stack_size(STACK_BYTES);
        match builder.spawn_scoped(scope, || compile_here(source)) {
            Ok(thread) => thread.join().unwrap_or_else(|_| Err(Mistake::unplaced("naga panicked"))),
            Err(_) => compile_here(source),
        }
    })
}

fn compile_here(source: &Expanded) -> Result<Vec<Vec<u32>>, Mistake> {
    let (mut module, mut info) = parse(&source.text, ValidationFlags::all())?;
    match module.entry_points.len() {
        0 => return Err(Mistake::unplaced("no function is @vertex, @fragment or @compute")),
        1..=MAX_ENTRY_POINTS => {}
        _ => return Err(Mistake::unplaced(format!("more than {MAX_ENTRY_POINTS} entry points"))),
    }

    let overrides = Overrides::new(&module, source);
    if let Some(text) = overrides.rewrite(&source.text) {
        // Uniformity was checked above, while overrides still looked as constant as they are.
        let flags = ValidationFlags::all() - ValidationFlags::CONTROL_FLOW_UNIFORMITY;
        (module, info) = parse(&text, flags)?;
    }

    let emit_one = |entry| emit(&module, &info, entry, &overrides, &source.text);
    module.entry_points.iter().map(emit_one).collect()
}

fn parse(text: &str, flags: ValidationFlags) -> Result<(naga::Module, ModuleInfo), Mistake> {
    let mut module = naga::front::wgsl::parse_str(text).map_err(|error| {
        let labels = error.labels().map(|(_, label)| label).take(1);
        let details = labels.chain(error.notes()).filter(|d| !error.message().contains(d));
        let message = [error.message()].into_iter().chain(details).collect::<Vec<_>>().join("; ");
        mistake(text, error.labels().next().map(|(span, _)| span), message)
    })?;
    for (_, global) in module.global_variables.iter_mut() {
        let ty = match module.types[global.ty].inner {
            TypeInner::BindingArray { base, .. } => base,
            _ => global.ty,
        };
        if let (TypeInner::Sampler { .. }, Some(at)) =
            (&module.types[ty].inner, &mut global.binding)
        {
            at.group |= SAMPLER_GROUP;
        }
    }
    let info = Validator::new(flags, spv::supported_capabilities()).validate(&module);
    Ok((module, info.map_err(|error| invalid(text, &error))?))
}

fn emit(
    module: &naga::Module,
    info: &ModuleInfo,
    entry: &naga::EntryPoint,
    overrides: &Overrides,
    text: &str,
) -> Result<Vec<u32>, Mistake> {
    let failed =
        |error: &dyn Error| Mistake::unplaced(format!("`{}`: {}", entry.name, chain(error)));
    let (module, info) = overrides.resolve(module, text, |values| {
        let entry = Some((entry.stage, entry.name.as_str()));
        process_overrides(module, info, entry, values).map_err(|error| match error {
            PipelineConstantError::ValidationError(error) => invalid(text, &error),
            error => failed(&error),
        })
    })?;
    let pipeline =
        spv::PipelineOptions { shader_stage: entry.stage, entry_point: entry.name.clone() };
    let words = spv::write_vec(&module, &info, &options(&module), Some(&pipeline))
        .map_err(|error| failed(&error))?;
    let edited = Editor::edit(&words, |editor| {
        overrides.specialize(editor)?;
        overrides.note_compiled(&module, editor);
        handle_arguments::pass_by_pointer(editor)?;
        non_uniform::decorate(editor)?;
        workgroup_layout::remove(editor)
    });
    edited.map_err(|problem| Mistake::unplaced(format!("naga's output: {}", problem.0)))
}

fn options(module: &naga::Module) -> spv::Options<'static> {
    let real_place = |at: ResourceBinding| spv::BindingInfo {
        descriptor_set: at.group & !SAMPLER_GROUP,
        binding: at.binding,
        binding_array_size: None,
        external_texture: false,
    };
    let bindings = module.global_variables.iter().filter_map(|(_, global)| global.binding);
    spv::Options {
        lang_version: SPIRV_VERSION,
        // Names are for reflection. naga's flip of Y is left off: the viewport does that.
        flags: spv::WriterFlags::DEBUG
            | spv::WriterFlags::LABEL_VARYINGS
            | spv::WriterFlags::FORCE_POINT_SIZE
            | spv::WriterFlags::CLAMP_FRAG_DEPTH,
        binding_map: bindings.map(|at| (at, real_place(at))).collect(),
        bounds_check_policies: BoundsCheckPolicies {
            index: BoundsCheckPolicy::Restrict,
            ..BoundsCheckPolicies::default()
        },
        force_loop_bounding: false,
        use_storage_input_output_16: false,
        ..spv::Options::default()
    }
}

//! WGSL, through naga.

mod depth;
mod editor;
mod handle_arguments;
mod non_uniform;
mod overrides;
mod workgroup_layout;

use std::{error::Error, thread};

use naga::{
    ResourceBinding, Span, TypeInner, WithSpan,
    back::{
        PipelineConstants,
        pipeline_constants::{PipelineConstantError, process_overrides},
        spv,
    },
    proc::{BoundsCheckPolicies, BoundsCheckPolicy},
    valid::{ModuleInfo, ValidationError, ValidationFlags, Validator},
};

use self::{editor::Editor, overrides::Overrides};
use crate::{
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
pub(super) fn compile(source: &Expanded) -> Result<Vec<Vec<u32>>, Mistake> {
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

    let overrides = Overrides::new(&module, source)?;
    if let Some(text) = overrides.rewrite(&source.text) {
        // Uniformity was checked above, while overrides still looked as constant as they are.
        let flags = ValidationFlags::all() - ValidationFlags::CONTROL_FLOW_UNIFORMITY;
        (module, info) = parse(&text, flags)?;
    }

    let values = overrides.values(&module);
    let emit_one = |entry: &naga::EntryPoint| {
        let words = emit(&module, &info, entry, &values, &source.text)?;
        let edited = Editor::edit(&words, |editor| {
            overrides.specialize(editor)?;
            handle_arguments::pass_by_pointer(editor)?;
            non_uniform::decorate(editor)?;
            workgroup_layout::remove(editor)
        });
        edited.map_err(|problem| Mistake::unplaced(format!("naga's output: {}", problem.0)))
    };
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
    values: &PipelineConstants,
    text: &str,
) -> Result<Vec<u32>, Mistake> {
    let failed =
        |error: &dyn Error| Mistake::unplaced(format!("`{}`: {}", entry.name, chain(error)));
    let (module, info) = process_overrides(module, info, Some((entry.stage, &entry.name)), values)
        .map_err(|error| match error {
            PipelineConstantError::ValidationError(error) => invalid(text, &error),
            error => failed(&error),
        })?;
    let pipeline =
        spv::PipelineOptions { shader_stage: entry.stage, entry_point: entry.name.clone() };
    spv::write_vec(&module, &info, &options(&module), Some(&pipeline))
        .map_err(|error| failed(&error))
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

/// naga lists spans from the enclosing function down to the culprit.
fn invalid(text: &str, error: &WithSpan<ValidationError>) -> Mistake {
    let span = error.spans().map(|(span, _)| *span).filter(Span::is_defined).last();
    mistake(text, span, chain(error.as_inner()))
}

fn mistake(text: &str, span: Option<Span>, message: String) -> Mistake {
    let Some(before) = span.and_then(|span| text.get(..span.to_range()?.start)) else {
        return Mistake::unplaced(message);
    };
    let line = before.matches('\n').count() + 1;
    let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
    Mistake { line: Some(line as u32), column: Some(column as u32), message }
}

/// An error and its causes, on one line.
fn chain(error: &dyn Error) -> String {
    let causes = std::iter::successors(Some(error), |&error| error.source());
    causes.map(ToString::to_string).collect::<Vec<_>>().join(": ")
}

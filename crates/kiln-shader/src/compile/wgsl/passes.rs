//! The steps from WGSL to SPIR-V.

use std::{error::Error, thread};

use naga::{
    Module, ResourceBinding, Span, TypeInner,
    back::{
        pipeline_constants::{PipelineConstantError, process_overrides},
        spv,
    },
    front::wgsl::parse_str,
    proc::{BoundsCheckPolicies, BoundsCheckPolicy},
    valid::{ModuleInfo, ValidationFlags, Validator},
};

use super::{
    brackets::Tokens,
    depth, discard, expansion, handle_arguments, instructions,
    mistakes::{chain, invalid, mistake, unparsed},
    non_uniform,
    overrides::Overrides,
    panics, pointer_arguments, sample_mask, unsupported, workgroup_layout,
};
use crate::{
    binary::Editor,
    limits::MAX_ENTRY_POINTS,
    preprocess::{Expanded, Mistake},
};

/// The first version with `OpCopyLogical`, and the last that lets a local variable's type carry a
/// buffer layout, as naga's do.
const SPIRV_VERSION: (u8, u8) = (1, 4);

/// naga recurses over expressions, and a worker's stack is small. Only the pages touched are paid.
const STACK_BYTES: usize = 256 << 20;

/// Groups from here on are made by [`separate_bindings`], and have the real one in their low bits.
const SEPARATE: u32 = 1 << 31;

/// More groups than any device has.
const GROUPS: u32 = 1 << 16;

/// The limits hold only for that stack, so naga gets a thread of its own.
pub(crate) fn compile(source: &Expanded) -> Result<Vec<Vec<u32>>, Mistake> {
    let work = || panics::catch(|| compile_here(source)).map_err(Mistake::unplaced)?;
    thread::scope(|scope| {
        let builder = thread::Builder::new().name("kiln-wgsl".into()).stack_size(STACK_BYTES);
        match builder.spawn_scoped(scope, work) {
            Ok(thread) => thread.join().unwrap_or_else(|_| Err(Mistake::unplaced("naga panicked"))),
            // With no address space for that stack, an ordinary shader still fits on this one.
            Err(_) => work(),
        }
    })
}

fn compile_here(source: &Expanded) -> Result<Vec<Vec<u32>>, Mistake> {
    check_limits(&source.text)?;
    let (mut module, mut info) = parse(&source.text, ValidationFlags::all())?;
    match module.entry_points.len() {
        0 => {
            return Err(Mistake::unplaced(
                "no function is @vertex, @fragment or @compute, nor @task or @mesh",
            ));
        }
        1..=MAX_ENTRY_POINTS => {}
        _ => return Err(Mistake::unplaced(format!("more than {MAX_ENTRY_POINTS} entry points"))),
    }

    let overrides = Overrides::new(&module, source);
    let rewritten = overrides.rewrite(&source.text);
    if let Some(text) = &rewritten {
        // Uniformity was checked above, while overrides still looked as constant as they are.
        let flags = ValidationFlags::all() - ValidationFlags::CONTROL_FLOW_UNIFORMITY;
        (module, info) = parse(text, flags)?;
    }
    let text = rewritten.as_ref().unwrap_or(&source.text);
    module.entry_points.iter().map(|entry| emit(&module, &info, entry, &overrides, text)).collect()
}

fn check_limits(text: &str) -> Result<(), Mistake> {
    let tokens = Tokens::new(text);
    match depth::too_deep_at(&tokens).or_else(|| expansion::too_large_at(&tokens)) {
        Some((offset, message)) => {
            Err(mistake(text, Some(Span::from(offset..offset + 1)), message))
        }
        None => Ok(()),
    }
}

fn parse(text: &str, flags: ValidationFlags) -> Result<(Module, ModuleInfo), Mistake> {
    let parsed = panics::catch(|| parse_str(text))
        .map_err(|message| mistake(text, panics::find_in_text(text, parse_str), message))?;
    let mut module = parsed.map_err(|error| unparsed(text, &error))?;
    separate_bindings(&mut module);
    let mut info = validate(&module, flags, text)?;
    let is_changed = pointer_arguments::copy_parts(&mut module, &info).map_err(|call| {
        let message = "this function gets a pointer into a variable that it also uses by name";
        mistake(text, Some(call), message.into())
    })?;
    if is_changed {
        info = validate(&module, flags, text)?;
    }
    Ok((module, info))
}

/// naga allows one resource at a binding. Kiln lets a sampler share with its texture, and an array
/// with other views of it, so those get groups of their own until they are written.
fn separate_bindings(module: &mut Module) {
    for (handle, global) in module.global_variables.iter_mut() {
        let may_share = matches!(
            module.types[global.ty].inner,
            TypeInner::Sampler { .. } | TypeInner::BindingArray { .. }
        );
        if let Some(at) = global.binding.as_mut().filter(|it| may_share && it.group < GROUPS) {
            at.group += SEPARATE + GROUPS * handle.index() as u32;
        }
    }
}

fn validate(module: &Module, flags: ValidationFlags, text: &str) -> Result<ModuleInfo, Mistake> {
    let validate =
        |module: &Module| Validator::new(flags, spv::supported_capabilities()).validate(module);
    guarded(module, text, validate)?.map_err(|error| invalid(text, &error))
}

/// Runs one of naga's passes. A panic becomes a mistake at the statement that causes it.
fn guarded<T>(module: &Module, text: &str, pass: impl Fn(&Module) -> T) -> Result<T, Mistake> {
    panics::catch(|| pass(module))
        .map_err(|message| mistake(text, panics::find_statement(module, pass), message))
}

fn emit(
    module: &Module,
    info: &ModuleInfo,
    entry: &naga::EntryPoint,
    overrides: &Overrides,
    text: &str,
) -> Result<Vec<u32>, Mistake> {
    let failed =
        |error: &dyn Error| Mistake::unplaced(format!("`{}`: {}", entry.name, chain(error)));
    let (mut module, info) = overrides.resolve(module, text, |values| {
        let fold = |module: &Module| {
            let entry = Some((entry.stage, entry.name.as_str()));
            process_overrides(module, info, entry, values)
                .map(|it| (it.0.into_owned(), it.1.into_owned()))
        };
        guarded(module, text, fold)?.map_err(|error| match error {
            PipelineConstantError::ValidationError(error) => invalid(text, &error),
            error => failed(&error),
        })
    })?;
    if let Some((span, message)) = unsupported::find(&mut module, &info) {
        return Err(mistake(text, Some(span), message.into()));
    }
    discard::mark(&mut module);

    let pipeline =
        spv::PipelineOptions { shader_stage: entry.stage, entry_point: entry.name.clone() };
    let write = |module: &Module| spv::write_vec(module, &info, &options(module), Some(&pipeline));
    let words = guarded(&module, text, write)?.map_err(|error| failed(&error))?;
    let edited = Editor::edit(&words, |editor| {
        overrides.specialize(editor)?;
        overrides.note_compiled(&module, editor);
        discard::demote(editor)?;
        handle_arguments::pass_by_pointer(editor)?;
        instructions::query_storage_without_level(editor)?;
        instructions::mark_uniform_blocks(editor)?;
        instructions::convert_exponents(editor)?;
        non_uniform::decorate(editor)?;
        sample_mask::make_array(editor)?;
        workgroup_layout::remove(editor)
    });
    edited.map_err(|problem| Mistake::unplaced(format!("naga's output: {}", problem.0)))
}

fn options(module: &Module) -> spv::Options<'static> {
    let real_place = |at: ResourceBinding| spv::BindingInfo {
        descriptor_set: if at.group < SEPARATE { at.group } else { at.group % GROUPS },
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

//! Whether a device can run some shaders, and whether they fit each other.

use crate::capabilities::Capabilities;
use crate::desc::ShaderStage;
use crate::error::{Error, ONLY_ON_VULKAN, Result, Subject};
use crate::shader::dxil::{Dxil, Element};
use crate::shader::{Module, ShaderProgram};

/// Checks all that is known before anything is translated.
pub(crate) fn check(capabilities: &Capabilities, program: &ShaderProgram) -> Result<()> {
    let name = program.name();
    check_stages(name, program.modules())?;
    if let Some(size) = program.workgroup_size() {
        let subject = Subject(&name);
        let threads = size.into_iter().fold(1_u64, |all, axis| all.saturating_mul(axis.into()));
        subject.limit("its workgroup's size", threads, 1024)?;
        subject.limit("its workgroup's depth", size[2], 64)?;
        let memory = program.modules()[0].reflection().workgroup_memory;
        subject.limit("its workgroup memory in bytes", memory, 32 << 10)?;
    }
    check_compiled(capabilities, name, program.modules())
}

/// Checks that each stage is DXIL, or can become it.
pub(crate) fn check_stages(program: &str, modules: &[Module]) -> Result<()> {
    for module in modules.iter().filter(|module| module.dxil().is_none()) {
        let reason = match module.stage() {
            ShaderStage::Vertex | ShaderStage::Fragment | ShaderStage::Compute => continue,
            ShaderStage::TessControl | ShaderStage::TessEvaluation | ShaderStage::Geometry => {
                "for Direct3D 12 it must be HLSL or DXIL"
            }
            _ => ONLY_ON_VULKAN,
        };
        let field = format_args!("a {} stage in SPIR-V", module.stage());
        return Err(Subject(&program).unsupported(field, reason));
    }
    Ok(())
}

/// Checks those of a program's `modules` that are DXIL.
pub(crate) fn check_compiled(
    capabilities: &Capabilities,
    program: &str,
    modules: &[Module],
) -> Result<()> {
    let subject = Subject(&program);
    for dxil in modules.iter().filter_map(Module::dxil) {
        let field = format_args!("its {} stage", dxil.stage);
        subject.require(
            dxil.is_signed,
            field,
            "it is not signed; compile it with validation on",
        )?;
        let (needed, offered) = (dxil.model, capabilities.shader_model);
        let reason = format_args!("it needs Shader Model {needed}, and the device has {offered}");
        subject.require(needed <= offered, field, reason)?;
        for feature in &capabilities.missing_features {
            let reason = format_args!("it needs {feature:?}, which the device lacks");
            subject.require(!feature.is_in(dxil.features), field, reason)?;
        }
    }
    for [previous, next] in modules.array_windows() {
        if let Some((previous, next)) = previous.dxil().zip(next.dxil())
            && let Some(problem) = mismatch(previous, next)
        {
            return Err(Error::Linkage { program: program.to_owned(), stage: next.stage, problem });
        }
    }
    let rasterized = modules.iter().rfind(|module| module.stage() < ShaderStage::Fragment);
    let lacks_position = rasterized.and_then(Module::dxil).is_some_and(|dxil| {
        !dxil.outputs.iter().any(|it| it.semantic.eq_ignore_ascii_case("SV_Position"))
    });
    subject.require(!lacks_position, "drawing without `SV_Position`", "there is no stream output")
}

/// What `next` takes that `previous` does not make.
fn mismatch(previous: &Dxil, next: &Dxil) -> Option<String> {
    if next.stage == ShaderStage::TessEvaluation {
        if previous.output_control_points != next.input_control_points {
            return Some("takes patches of another size than the hull shader makes".to_owned());
        }
        if previous.domain != next.domain {
            return Some("has another domain than the hull shader".to_owned());
        }
        if previous.patch_constants.len() != next.patch_constants.len() {
            return Some("must declare all of the hull shader's patch constants".to_owned());
        }
    }
    let inputs = next.inputs.iter().filter(|input| input.is_passed_on());
    let constants = next.patch_constants.iter().filter(|_| next.stage != ShaderStage::TessControl);
    let mut pairs = (inputs.map(|input| (input, &previous.outputs)))
        .chain(constants.map(|constant| (constant, &previous.patch_constants)));
    pairs.find_map(|(input, outputs)| unmatched(input, outputs))
}

/// Values pass by register, so the same semantic is not enough.
fn unmatched(input: &Element, outputs: &[Element]) -> Option<String> {
    let output = outputs.iter().find(|it| {
        (it.stream, it.semantic_index) == (0, input.semantic_index)
            && it.semantic.eq_ignore_ascii_case(&input.semantic)
    });
    let problem = match output {
        None => "which the stage before does not write",
        Some(it) if it.kind != input.kind => "which the stage before writes as another type",
        Some(it) if it.register != input.register || it.mask & input.mask != input.mask => {
            "which the stage before packs elsewhere; declare the values between them in the same \
             order, with the same types and interpolation"
        }
        Some(_) => return None,
    };
    Some(format!("reads `{input}`, {problem}"))
}

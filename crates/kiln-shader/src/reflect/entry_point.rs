//! Reflecting each entry point of a module.

use kiln_desc::ShaderStage;
use spirv::{ExecutionMode, ExecutionModel, StorageClass};

use super::{context::Context, overrides::CompiledOverride, reflection::Reflection};
use crate::binary::{Declarations, EntryPoint, Malformed, Parsed, Sizes, Usage, Values};

/// Why a module has no reflection.
pub(crate) enum ReflectError {
    Malformed(Malformed),
    UnsupportedStage { entry_point: String, stage: String },
}

impl From<Malformed> for ReflectError {
    fn from(problem: Malformed) -> Self {
        Self::Malformed(problem)
    }
}

pub(crate) fn reflect(module: &Declarations) -> Result<Vec<Reflection>, ReflectError> {
    let (usage, values) = (&Usage::new(module)?, &Values::new(module));
    let sizes = &Sizes::new(module, values)?;
    let reflect_one = |entry: &EntryPoint| {
        let stage = stage(entry.model).ok_or_else(|| ReflectError::UnsupportedStage {
            entry_point: entry.name.clone(),
            stage: ExecutionModel::from_u32(entry.model)
                .map_or_else(|| format!("stage {}", entry.model), |model| format!("{model:?}")),
        })?;
        Ok(Context { module, usage, values, sizes, entry, stage }.reflect()?)
    };
    module.entry_points.iter().map(reflect_one).collect()
}

impl Context<'_> {
    fn reflect(&self) -> Parsed<Reflection> {
        let functions = self.usage.call_tree(self.entry.function)?;
        let used = self.usage.variables_of(&functions);
        let resources = self.resources(&used)?;
        let workgroup = self.workgroup()?;
        let bytes_in = |class| {
            let globals = used.iter().filter_map(|id| self.module.globals.get(id));
            let globals = globals.filter(|global| global.class == Some(class));
            globals.fold(0_u64, |sum, it| sum.saturating_add(self.sizes.bytes(it.ty)))
        };
        let compiled_overrides = CompiledOverride::all_in(self.module);
        let mut constants = self.constants();
        constants.extend(compiled_overrides.iter().map(|it| it.constant.clone()));
        constants.sort();
        let mut reflection = Reflection {
            stage: self.stage,
            entry_point: self.entry.name.clone(),
            bindings: resources.bindings,
            unsupported_bindings: resources.unsupported,
            push_constant_size: resources.push_constant_size,
            inputs: self.interface(StorageClass::Input)?,
            outputs: self.interface(StorageClass::Output)?,
            writes_point_size: self.writes_point_size(),
            constants,
            workgroup_size: workgroup.map(|axes| axes.map(|axis| axis.size)),
            workgroup_size_constants: workgroup.map_or([None; 3], |all| all.map(|a| a.constant)),
            workgroup_memory: bytes_in(StorageClass::Workgroup),
            task_payload: bytes_in(StorageClass::TaskPayloadWorkgroupEXT),
            output_primitives: self.mode_operand(ExecutionMode::OutputPrimitivesEXT),
            output_topology: self.output_topology(),
            output_vertices: self.mode_operand(ExecutionMode::OutputVertices),
            invocations: self.mode_operand(ExecutionMode::Invocations),
            topology: self.topology(),
            emits_points: self.mode(ExecutionMode::OutputPoints).is_some(),
            requirements: Vec::new(),
            unused_bindings: self.unused_bindings(&used),
            push_members: self.push_members(&functions)?,
            patched_constants: self.patched_constants(),
            compiled_overrides,
        };
        reflection.requirements = self.requirements(&reflection);
        Ok(reflection)
    }
}

fn stage(model: u32) -> Option<ShaderStage> {
    Some(match ExecutionModel::from_u32(model)? {
        ExecutionModel::Vertex => ShaderStage::Vertex,
        ExecutionModel::TessellationControl => ShaderStage::TessControl,
        ExecutionModel::TessellationEvaluation => ShaderStage::TessEvaluation,
        ExecutionModel::Geometry => ShaderStage::Geometry,
        ExecutionModel::Fragment => ShaderStage::Fragment,
        ExecutionModel::GLCompute => ShaderStage::Compute,
        ExecutionModel::TaskEXT => ShaderStage::Task,
        ExecutionModel::MeshEXT => ShaderStage::Mesh,
        _ => return None,
    })
}

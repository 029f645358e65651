//! What a SPIR-V module asks of the pipeline and the device around it.
//!
//! The input may be anything, so nothing here indexes without checking, recurses without a bound
//! or lets a number in the file size an allocation.

pub(crate) mod binary;
mod bindings;
mod constants;
pub(crate) mod declarations;
mod interface;
mod requirement;
mod sizes;
mod storage_format;
mod topology;
pub(crate) mod usage;

use kiln_desc::{Binding, DeclaredConstant, ShaderStage, Topology};
use spirv::{ExecutionMode, ExecutionModel, StorageClass};

pub use bindings::UnsupportedBinding;
pub(crate) use bindings::merge as merge_binding;
pub use interface::StageVariable;
pub use requirement::Requirement;

use self::{
    binary::{Malformed, Parsed},
    declarations::{Declarations, EntryPoint},
    sizes::Sizes,
    usage::Usage,
};
use crate::{Error, Result};

/// What one entry point declares and uses.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reflection {
    /// The entry point's stage.
    pub stage: ShaderStage,
    /// The entry point's name.
    pub entry_point: String,
    /// The resources that it uses, by group and then binding.
    pub bindings: Vec<Binding>,
    /// The resources that it uses and Kiln cannot bind. A program with any does not link.
    pub unsupported_bindings: Vec<UnsupportedBinding>,
    /// Where the push constants that it uses end, in bytes; zero if it uses none.
    pub push_constant_size: u32,
    /// Its inputs by location, without built-ins.
    pub inputs: Vec<StageVariable>,
    /// Its outputs by location, without built-ins.
    pub outputs: Vec<StageVariable>,
    /// Whether it writes a point size, which drawing points needs.
    pub writes_point_size: bool,
    /// The specialization constants that a pipeline may set, by id.
    pub constants: Vec<DeclaredConstant>,
    /// A compute shader's workgroup size, with constants at their defaults.
    pub workgroup_size: Option<[u32; 3]>,
    /// For each axis of the workgroup, the id of the constant that sets it, if one does.
    pub workgroup_size_constants: [Option<u32>; 3],
    /// Bytes of workgroup memory that it uses at least, with constants at their defaults.
    pub workgroup_memory: u64,
    /// The most vertices that a geometry shader emits, or the size of the patch that tessellation
    /// makes.
    pub output_vertices: Option<u32>,
    /// How often a geometry shader runs for each primitive.
    pub invocations: Option<u32>,
    /// The list topology whose primitives a geometry shader takes, or that a tessellation shader
    /// has the tessellator make, if it says.
    pub topology: Option<Topology>,
    /// Whether it is a geometry shader that emits points.
    pub emits_points: bool,
    /// What a device needs, beyond Vulkan 1.3, to run it. Sorted.
    pub requirements: Vec<Requirement>,
}

/// Reflects every entry point of a module. `file` is for errors.
pub(crate) fn reflect(file: &str, words: &[u32]) -> Result<Vec<Reflection>> {
    let invalid = |problem: Malformed| problem.in_file(file);
    let instructions = binary::instructions(words).map_err(invalid)?;
    let module = Declarations::new(&instructions).map_err(invalid)?;
    let usage = Usage::new(&module).map_err(invalid)?;
    let sizes = Sizes::new(&module).map_err(invalid)?;
    let reflect_one = |entry: &EntryPoint| {
        let stage = stage(entry.model).ok_or_else(|| Error::UnsupportedStage {
            file: file.to_owned(),
            entry_point: entry.name.clone(),
            stage: ExecutionModel::from_u32(entry.model)
                .map_or_else(|| format!("stage {}", entry.model), |model| format!("{model:?}")),
        })?;
        Context { module: &module, usage: &usage, sizes: &sizes, entry, stage }
            .reflect()
            .map_err(invalid)
    };
    module.entry_points.iter().map(reflect_one).collect()
}

/// One entry point, and what is known of its module.
struct Context<'a> {
    module: &'a Declarations<'a>,
    usage: &'a Usage,
    sizes: &'a Sizes,
    entry: &'a EntryPoint<'a>,
    stage: ShaderStage,
}

impl Context<'_> {
    fn reflect(&self) -> Parsed<Reflection> {
        let used = self.usage.variables_of(self.entry.function)?;
        let resources = self.resources(&used)?;
        let workgroup = self.workgroup()?;
        let globals = used.iter().filter_map(|id| self.module.globals.get(id));
        let shared = globals.filter(|global| global.class == Some(StorageClass::Workgroup));
        let mut reflection = Reflection {
            stage: self.stage,
            entry_point: self.entry.name.clone(),
            bindings: resources.bindings,
            unsupported_bindings: resources.unsupported,
            push_constant_size: resources.push_constant_size,
            inputs: self.interface(StorageClass::Input)?,
            outputs: self.interface(StorageClass::Output)?,
            writes_point_size: self.writes_point_size(),
            constants: self.constants(&resources.array_lengths),
            workgroup_size: workgroup.map(|axes| axes.map(|axis| axis.size)),
            workgroup_size_constants: workgroup.map_or([None; 3], |all| all.map(|a| a.constant)),
            workgroup_memory: shared.fold(0, |sum, it| sum.saturating_add(self.sizes.bytes(it.ty))),
            output_vertices: self.mode_operand(ExecutionMode::OutputVertices),
            invocations: self.mode_operand(ExecutionMode::Invocations),
            topology: self.topology(),
            emits_points: self.mode(ExecutionMode::OutputPoints).is_some(),
            requirements: Vec::new(),
        };
        reflection.requirements = self.requirements(&reflection);
        Ok(reflection)
    }

    fn mode_operand(&self, wanted: ExecutionMode) -> Option<u32> {
        self.mode(wanted)?.get(2).ok()
    }

    fn mode(&self, wanted: ExecutionMode) -> Option<&binary::Instruction<'_>> {
        self.modes().find(|mode| mode.get(1) == Ok(wanted as u32))
    }

    fn modes(&self) -> impl Iterator<Item = &binary::Instruction<'_>> {
        self.module.execution_modes.iter().filter(|mode| mode.get(0) == Ok(self.entry.function))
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
        _ => return None,
    })
}

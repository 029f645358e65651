//! What reflection finds.

use kiln_desc::{Binding, DeclaredConstant, ShaderStage, Topology};

use super::{
    bindings::UnsupportedBinding, interface::StageVariable, overrides::CompiledOverride,
    push_constants::PushMember, requirement::Requirement,
};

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
    /// The constants that a pipeline may set, by id. Some take effect only through
    /// [`ShaderCache::specialize`](crate::ShaderCache::specialize).
    pub constants: Vec<DeclaredConstant>,
    /// A compute, task or mesh shader's workgroup size, with constants at their defaults.
    pub workgroup_size: Option<[u32; 3]>,
    /// For each axis of the workgroup, the id of the constant that sets it, if one does.
    pub workgroup_size_constants: [Option<u32>; 3],
    /// Bytes of workgroup memory that it uses at least, with constants at their defaults.
    pub workgroup_memory: u64,
    /// Bytes that a task shader passes on, or that a mesh shader expects of one, at least.
    pub task_payload: u64,
    /// The most vertices that a geometry or mesh shader emits, or the size of the patch that
    /// tessellation makes.
    pub output_vertices: Option<u32>,
    /// The most primitives that a mesh shader emits.
    pub output_primitives: Option<u32>,
    /// The list topology whose primitives a geometry or mesh shader emits.
    pub output_topology: Option<Topology>,
    /// How often a geometry shader runs for each primitive.
    pub invocations: Option<u32>,
    /// The list topology whose primitives a geometry shader takes, or that a tessellation shader
    /// has the tessellator make, if it says.
    pub topology: Option<Topology>,
    /// Whether it is a geometry or mesh shader that emits points.
    pub emits_points: bool,
    /// What a device needs, beyond Vulkan 1.3, to run it. Sorted.
    pub requirements: Vec<Requirement>,
    /// The names of the resources that its module declares and it does not use.
    pub(crate) unused_bindings: Vec<String>,
    /// The push constants that it reads, by offset.
    pub(crate) push_members: Vec<PushMember>,
    /// The sorted ids of the constants whose values are written into the SPIR-V.
    pub(crate) patched_constants: Vec<u32>,
    /// The constants whose values need the compiler.
    pub(crate) compiled_overrides: Vec<CompiledOverride>,
}

impl Reflection {
    /// An entry point that declares nothing.
    pub(crate) fn new(stage: ShaderStage, entry_point: String) -> Self {
        Self {
            stage,
            entry_point,
            bindings: Vec::new(),
            unsupported_bindings: Vec::new(),
            push_constant_size: 0,
            inputs: Vec::new(),
            outputs: Vec::new(),
            writes_point_size: false,
            constants: Vec::new(),
            workgroup_size: None,
            workgroup_size_constants: [None; 3],
            workgroup_memory: 0,
            task_payload: 0,
            output_vertices: None,
            output_primitives: None,
            output_topology: None,
            invocations: None,
            topology: None,
            emits_points: false,
            requirements: Vec::new(),
            unused_bindings: Vec::new(),
            push_members: Vec::new(),
            patched_constants: Vec::new(),
            compiled_overrides: Vec::new(),
        }
    }
}

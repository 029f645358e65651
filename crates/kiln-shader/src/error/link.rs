//! Why some modules are not a program.

use kiln_desc::{Binding, ShaderStage, Topology};

use crate::reflect::{StageVariable, UnsupportedBinding};

/// What does not fit.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LinkError {
    /// The entry point that was asked for does not exist.
    #[error("no entry point is called `{name}`; there are: {}", available.join(", "))]
    NoSuchEntryPoint {
        /// What was asked for.
        name: String,
        /// What there is.
        available: Vec<String>,
    },
    /// Several entry points are for the same stage.
    #[error("there are several {stage} entry points ({}); pick one with `entry`", names.join(", "))]
    AmbiguousStage {
        /// The stage.
        stage: ShaderStage,
        /// Their names.
        names: Vec<String>,
    },
    /// A compute shader is mixed with graphics stages.
    #[error("it has both compute and graphics entry points; pick one with `entry`")]
    ComputeWithGraphics,
    /// A stage that the others need is absent.
    #[error("it has no {stage} stage; add one with `and`")]
    MissingStage {
        /// The stage.
        stage: ShaderStage,
    },
    /// A stage reads something that the stage before does not write.
    #[error(
        "the {stage} stage reads `{}` at location {} as {} x {}-bit {:?}, which the {previous} \
         stage does not write",
        input.name, input.location, input.components, input.bits, input.kind
    )]
    UnmatchedInput {
        /// The stage that reads.
        stage: ShaderStage,
        /// The stage before it.
        previous: ShaderStage,
        /// What it reads.
        input: Box<StageVariable>,
    },
    /// The geometry stage does not take the primitives that tessellation makes.
    #[error("tessellation makes {made:?} and the geometry stage takes {taken:?}; make them agree")]
    UnmatchedPrimitives {
        /// What tessellation makes.
        made: Topology,
        /// What the geometry stage takes.
        taken: Topology,
    },
    /// Stages disagree about what a binding holds.
    #[error(
        "group {} binding {} is `{}` ({:?}, {:?}) in one stage and `{}` ({:?}, {:?}) in another; \
         give each its own binding",
        first.group, first.binding, first.name(), first.kind, first.count,
        second.name(), second.kind, second.count
    )]
    BindingConflict {
        /// The earlier stage's view.
        first: Box<Binding>,
        /// The later stage's view.
        second: Box<Binding>,
    },
    /// A resource is of a kind that Kiln cannot bind.
    #[error(
        "`{}` (group {}, binding {}) is {}, which Kiln cannot bind",
        .0.name, .0.group, .0.binding, .0.what
    )]
    UnsupportedBinding(UnsupportedBinding),
    /// Stages disagree about a specialization constant's type.
    #[error("constant {id} has a different type in different stages; give each its own id")]
    ConstantConflict {
        /// Its number.
        id: u32,
    },
    /// A task or mesh shader is mixed with the stages that it replaces.
    #[error("it has both mesh and vertex entry points; pick one with `entry`")]
    MeshWithVertex,
    /// The mesh stage reads more than the task stage passes on.
    #[error(
        "the task stage passes on {written} bytes and the mesh stage expects {read}; declare one payload in both"
    )]
    UnmatchedPayload {
        /// The size of the task stage's payload.
        written: u64,
        /// The size of the mesh stage's.
        read: u64,
    },
    /// A variable is for each primitive in one stage, and for each vertex in the other.
    #[error("`{}` at location {} is per primitive in only one of the stages that share it; mark it so in both", input.name, input.location)]
    UnmatchedRate {
        /// What the fragment stage reads.
        input: Box<StageVariable>,
    },
}

//! The facts about a program that decide what fits it and what it ignores.

use super::constant::{Constant, ConstantRef};
use super::stage::ShaderStages;
use crate::format::ScalarKind;
use crate::state::raster::Topology;
use crate::target::TargetKinds;

/// A vertex input or fragment output.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DeclaredVariable {
    /// What the shader calls it.
    pub name: String,
    /// Its location.
    pub location: u32,
    /// The type of its components.
    pub kind: ScalarKind,
    /// How many components it has.
    pub components: u32,
}

/// An attachment that the fragment stage reads.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DeclaredInputAttachment {
    /// What the shader calls it.
    pub name: String,
    /// Which of the target's inputs it is: see [`input_indices`](crate::TargetDesc::input_indices).
    pub index: u32,
    /// The type of its components.
    pub kind: ScalarKind,
    /// Whether the shader reads it by sample.
    pub multisampled: bool,
}

/// A specialization constant that a program declares.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct DeclaredConstant {
    /// Its number.
    pub id: u32,
    /// What the shader calls it; empty if the module was stripped of names.
    pub name: String,
    /// The value it has unless a description sets one.
    pub default: Constant,
}

impl DeclaredConstant {
    /// A constant whose type is that of its default.
    pub fn new(name: &str, id: u32, default: impl Into<Constant>) -> Self {
        Self { id, name: name.to_owned(), default: default.into() }
    }
}

/// What a program reads and writes, from reflection or written by hand.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ProgramSignature {
    /// The stages it has.
    pub stages: ShaderStages,
    /// What the vertex stage reads from vertex buffers.
    pub vertex_inputs: Vec<DeclaredVariable>,
    /// What the fragment stage writes to colour attachments.
    pub fragment_outputs: Vec<DeclaredVariable>,
    /// Its specialization constants. Stages that disagree on a default each have an entry.
    pub constants: Vec<DeclaredConstant>,
    /// Whether the vertex stage sets the size of points.
    pub writes_point_size: bool,
    /// The list topology whose primitives the geometry stage takes.
    pub geometry_input: Option<Topology>,
    /// The kinds of target it may draw to.
    pub targets: TargetKinds,
    /// The fragment stage's second output at location 0, for dual-source blending.
    pub second_output: Option<DeclaredVariable>,
    /// The attachments that the fragment stage reads.
    pub input_attachments: Vec<DeclaredInputAttachment>,
}

impl ProgramSignature {
    /// A program with no inputs, outputs or constants yet, for any target.
    pub fn new(stages: ShaderStages) -> Self {
        Self {
            stages,
            vertex_inputs: Vec::new(),
            fragment_outputs: Vec::new(),
            constants: Vec::new(),
            writes_point_size: false,
            geometry_input: None,
            targets: TargetKinds::all(),
            second_output: None,
            input_attachments: Vec::new(),
        }
    }

    /// Adds a vertex input.
    #[must_use]
    pub fn input(mut self, name: &str, location: u32, kind: ScalarKind, components: u32) -> Self {
        self.vertex_inputs.push(DeclaredVariable {
            name: name.to_owned(),
            location,
            kind,
            components,
        });
        self
    }

    /// Adds a fragment output.
    #[must_use]
    pub fn output(mut self, name: &str, location: u32, kind: ScalarKind, components: u32) -> Self {
        self.fragment_outputs.push(DeclaredVariable {
            name: name.to_owned(),
            location,
            kind,
            components,
        });
        self
    }

    /// Sets the second source of dual-source blending.
    #[must_use]
    pub fn second_output(self, name: &str, components: u32) -> Self {
        let (name, kind) = (name.to_owned(), ScalarKind::Float);
        Self {
            second_output: Some(DeclaredVariable { name, location: 0, kind, components }),
            ..self
        }
    }

    /// Adds an attachment that the fragment stage reads.
    #[must_use]
    pub fn input_attachment(
        mut self,
        name: &str,
        index: u32,
        kind: ScalarKind,
        multisampled: bool,
    ) -> Self {
        let name = name.to_owned();
        self.input_attachments.push(DeclaredInputAttachment { name, index, kind, multisampled });
        self
    }

    /// Adds a specialization constant.
    #[must_use]
    pub fn constant(mut self, name: &str, id: u32, default: impl Into<Constant>) -> Self {
        self.constants.push(DeclaredConstant::new(name, id, default));
        self
    }

    /// Restricts the program to some kinds of target.
    #[must_use]
    pub fn restricted_to(self, targets: TargetKinds) -> Self {
        Self { targets, ..self }
    }

    /// The constant that `reference` names, if the program has it.
    pub fn find_constant(&self, reference: &ConstantRef) -> Option<&DeclaredConstant> {
        self.constants.iter().find(|constant| match reference {
            ConstantRef::Id(id) => constant.id == *id,
            ConstantRef::Name(name) => constant.name == *name,
        })
    }

    pub(crate) fn output_at(&self, attachment: usize) -> Option<&DeclaredVariable> {
        self.fragment_outputs.iter().find(|output| output.location as usize == attachment)
    }
}

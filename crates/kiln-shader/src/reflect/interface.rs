//! The inputs and outputs of a stage.

use kiln_desc::{ScalarKind, ShaderStage};
use spirv::{BuiltIn, Decoration, Op, StorageClass};

use super::context::Context;
use crate::{
    binary::{Instruction, Parsed, Target, malformed},
    limits::MAX_LOCATIONS,
};

/// Types may nest deeply without taking any location, so the walk itself is limited too.
const MAX_STEPS: usize = 16 * MAX_LOCATIONS;

/// A scalar or vector that enters or leaves a stage. A matrix, array or struct is several.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct StageVariable {
    /// Its location.
    pub location: u32,
    /// Its name; empty if the module was stripped of names.
    pub name: String,
    /// The type of its numbers.
    pub kind: ScalarKind,
    /// The width of each number.
    pub bits: u32,
    /// How many numbers it has.
    pub components: u32,
    /// Where it starts within its location, in 32-bit components.
    pub first_component: u32,
    /// 1 for the second source of dual-source blending, and otherwise 0.
    pub blend_source: u32,
    /// Whether a mesh shader writes it once for each primitive, and not for each vertex.
    pub per_primitive: bool,
}

impl StageVariable {
    /// A variable of 32-bit numbers that starts its location.
    pub(crate) fn new(location: u32, name: String, kind: ScalarKind, components: u32) -> Self {
        Self {
            location,
            name,
            kind,
            bits: 32,
            components,
            first_component: 0,
            blend_source: 0,
            per_primitive: false,
        }
    }
}

/// A type that is waiting for its locations.
#[derive(Clone, Copy)]
struct Pending<'a> {
    ty: u32,
    name: &'a str,
    /// Carries the location and component, if it has its own.
    decorated: Option<Target>,
    per_primitive: bool,
}

impl Context<'_> {
    pub(super) fn interface(&self, class: StorageClass) -> Parsed<Vec<StageVariable>> {
        let mut variables = Vec::new();
        let mut steps = 0;
        for (id, ty) in self.interface_globals(class) {
            let ty = self.without_vertex_array(id, ty, class)?;
            if !self.module.has(id, Decoration::BuiltIn) {
                self.flatten(id, ty, &mut steps, &mut variables)?;
            }
        }
        variables.sort_by_key(|it| (it.location, it.blend_source, it.first_component));
        Ok(variables)
    }

    /// A block of built-ins declares the point size whether or not it is written, so there the
    /// answer is whether any function takes a pointer to that member.
    pub(super) fn writes_point_size(&self) -> bool {
        let is_point_size = |target: Target| {
            self.module.decoration(target, Decoration::BuiltIn) == Some(BuiltIn::PointSize as u32)
        };
        let reaches_point_size = |chain: &Instruction| {
            let global = self.module.globals.get(&chain.get(2).ok()?)?;
            let block =
                self.without_vertex_array(chain.get(2).ok()?, global.ty, global.class?).ok()?;
            let member = self.values.count(*chain.operands.last()?).ok()?;
            Some(
                global.class == Some(StorageClass::Output) && is_point_size((block, member).into()),
            )
        };
        let code = self.module.code();
        self.interface_globals(StorageClass::Output).any(|(id, _)| is_point_size(id.into()))
            || code
                .filter(|it| it.op == Op::AccessChain)
                .any(|it| reaches_point_size(it) == Some(true))
    }

    fn interface_globals(&self, class: StorageClass) -> impl Iterator<Item = (u32, u32)> {
        self.entry.interface.iter().filter_map(move |&id| {
            let global = self.module.globals.get(&id)?;
            (global.class == Some(class)).then_some((id, global.ty))
        })
    }

    /// Stages that see several vertices wrap each variable in an array, which takes no locations.
    fn without_vertex_array(&self, id: u32, ty: u32, class: StorageClass) -> Parsed<u32> {
        let is_per_vertex = match (self.stage, class) {
            (ShaderStage::TessControl, _)
            | (ShaderStage::TessEvaluation | ShaderStage::Geometry, StorageClass::Input) => {
                !self.module.has(id, Decoration::Patch)
            }
            (ShaderStage::Mesh, StorageClass::Output) => true,
            _ => self.module.has(id, Decoration::PerVertexKHR),
        };
        let definition = self.module.definition(ty)?;
        if is_per_vertex && definition.op == Op::TypeArray { definition.get(1) } else { Ok(ty) }
    }

    fn flatten(
        &self,
        id: u32,
        ty: u32,
        steps: &mut usize,
        out: &mut Vec<StageVariable>,
    ) -> Parsed<()> {
        let module = self.module;
        let blend_source = module.decoration(id, Decoration::Index).unwrap_or(0);
        let (mut next_location, mut first_component) = (None, 0);
        let mut stack = vec![Pending {
            ty,
            name: module.name(id),
            decorated: Some(id.into()),
            per_primitive: false,
        }];
        while let Some(mut pending) = stack.pop() {
            *steps += 1;
            if *steps + stack.len() > MAX_STEPS || out.len() >= MAX_LOCATIONS {
                return malformed(format!("a stage has more than {MAX_LOCATIONS} locations"));
            }
            if let Some(target) = pending.decorated {
                if module.has(target, Decoration::BuiltIn) {
                    continue;
                }
                next_location = module.decoration(target, Decoration::Location).or(next_location);
                pending.per_primitive |= module.has(target, Decoration::PerPrimitiveEXT);
                first_component = module.decoration(target, Decoration::Component).unwrap_or(0);
            }
            let definition = module.definition(pending.ty)?;
            let repeated = |count: u32| {
                let element = Pending { ty: definition.get(1)?, decorated: None, ..pending };
                Ok(std::iter::repeat_n(element, MAX_STEPS.min(count as usize)))
            };
            match definition.op {
                Op::TypeMatrix => stack.extend(repeated(definition.get(2)?)?),
                Op::TypeArray => stack.extend(repeated(self.values.count(definition.get(2)?)?)?),
                Op::TypeStruct => {
                    stack.extend(definition.rest(1).iter().enumerate().rev().map(
                        |(index, &ty)| {
                            let member = (pending.ty, index as u32);
                            Pending {
                                ty,
                                name: module.name(member),
                                decorated: Some(member.into()),
                                ..pending
                            }
                        },
                    ));
                }
                _ => {
                    let Some(location) = next_location else {
                        return malformed(format!("`{}` has no location", pending.name));
                    };
                    let (kind, bits, components) = self.numbers(definition)?;
                    let is_double_width = bits == 64 && components > 2;
                    next_location = location.checked_add(1 + u32::from(is_double_width));
                    out.push(StageVariable {
                        location,
                        name: pending.name.to_owned(),
                        kind,
                        bits,
                        components,
                        first_component,
                        blend_source,
                        per_primitive: pending.per_primitive,
                    });
                }
            }
        }
        Ok(())
    }

    /// The kind, width and count of the numbers in a scalar or vector.
    pub(super) fn numbers(&self, ty: Instruction) -> Parsed<(ScalarKind, u32, u32)> {
        let (scalar, components) = match ty.op {
            Op::TypeVector => (self.module.definition(ty.get(1)?)?, ty.get(2)?),
            _ => (ty, 1),
        };
        match (scalar.op, scalar.rest(1)) {
            (Op::TypeFloat, &[bits, ..]) => Ok((ScalarKind::Float, bits, components)),
            (Op::TypeInt, &[bits, 0]) => Ok((ScalarKind::Uint, bits, components)),
            (Op::TypeInt, &[bits, _]) => Ok((ScalarKind::Sint, bits, components)),
            // A buffer's address.
            (Op::TypePointer, _) => Ok((ScalarKind::Uint, 64, 1)),
            (op, _) => malformed(format!("an Op{op:?} is used where a number is needed")),
        }
    }
}

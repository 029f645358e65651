//! The members of a push-constant block that an entry point reads.

use std::{
    collections::{BTreeSet, HashMap},
    ops::Range,
};

use spirv::{Decoration, Op, StorageClass};

use super::context::Context;
use crate::binary::{NumberType, Parsed};

/// Far more than any device's push constants can hold. It only bounds the work.
const MAX_MEMBERS: usize = 4096;

/// Bytes of push constants under one name. A struct counts as its members.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct PushMember {
    /// Empty if the module was stripped of names.
    pub(crate) name: String,
    pub(crate) bytes: Range<u64>,
    pub(crate) numbers: Option<NumberType>,
}

/// A block, or a member of one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Part<'a> {
    offset: u64,
    bytes: u64,
    ty: u32,
    name: &'a str,
}

impl Context<'_> {
    pub(super) fn push_members(&self, functions: &BTreeSet<u32>) -> Parsed<Vec<PushMember>> {
        let mut pending = Vec::from_iter(self.read_parts(functions)?);
        let mut members = Vec::new();
        for _ in 0..MAX_MEMBERS {
            let Some(part) = pending.pop() else { break };
            let ty = self.module.definition(part.ty)?;
            if ty.op == Op::TypeStruct {
                let room = MAX_MEMBERS.saturating_sub(pending.len());
                for index in 0..ty.rest(1).len().min(room) {
                    pending.push(self.member(part, index as u32)?);
                }
            } else {
                let bytes = part.offset..part.offset.saturating_add(part.bytes);
                members.push(PushMember {
                    name: part.name.into(),
                    bytes,
                    numbers: self.leaf(part.ty),
                });
            }
        }
        members.sort_by_key(|member| member.bytes.start);
        members.dedup();
        Ok(members)
    }

    fn read_parts(&self, functions: &BTreeSet<u32>) -> Parsed<BTreeSet<Part<'_>>> {
        let mut pointers = HashMap::new();
        for (&id, global) in &self.module.globals {
            if global.class == Some(StorageClass::PushConstant) {
                let (ty, name) = (global.ty, self.module.name(id));
                pointers.insert(id, Part { offset: 0, bytes: self.sizes.bytes(ty), ty, name });
            }
        }
        let mut read = BTreeSet::new();
        if pointers.is_empty() {
            return Ok(read);
        }
        let code = functions.iter().filter_map(|id| self.module.functions.get(id)).copied();
        for it in code.flatten() {
            match (it.op, it.operands) {
                (Op::AccessChain | Op::InBoundsAccessChain, &[_, id, base, ref indices @ ..]) => {
                    let Some(mut part) = pointers.get(&base).copied() else { continue };
                    for &index in indices {
                        if self.module.definition(part.ty)?.op != Op::TypeStruct {
                            break;
                        }
                        part = self.member(part, self.values.count(index)?)?;
                    }
                    pointers.insert(id, part);
                }
                (Op::Load | Op::CopyObject, &[_, _, pointer, ..])
                | (Op::CopyMemory, &[_, pointer, ..]) => read.extend(pointers.get(&pointer)),
                _ => {}
            }
        }
        Ok(read)
    }

    fn member<'s>(&'s self, of: Part<'s>, index: u32) -> Parsed<Part<'s>> {
        let (module, member) = (self.module, (of.ty, index));
        let ty = module.definition(of.ty)?.get((index as usize).saturating_add(1))?;
        let offset = module.decoration(member, Decoration::Offset).unwrap_or(0);
        Ok(Part {
            offset: of.offset.saturating_add(offset.into()),
            bytes: self.sizes.member_bytes(module, member, ty)?,
            ty,
            // naga wraps a variable in a struct whose member has no name.
            name: Some(module.name(member)).filter(|name| !name.is_empty()).unwrap_or(of.name),
        })
    }

    /// The type of the numbers in a scalar, a vector, a matrix or an array of those.
    fn leaf(&self, mut ty: u32) -> Option<NumberType> {
        for _ in 0..3 {
            let definition = self.module.definition(ty).ok()?;
            if matches!(definition.op, Op::TypeArray | Op::TypeMatrix | Op::TypeVector) {
                ty = definition.get(1).ok()?;
            }
        }
        NumberType::of(self.module.definition(ty).ok()?)
    }
}

//! What a device needs for atomics on floats and 64-bit integers. A capability says only that there
//! are some: the feature depends on the memory that each one works in.

use std::collections::HashMap;

use spirv::{Capability, Op, StorageClass};

use super::{
    context::Context,
    requirement::Requirement::{self, *},
};
use crate::binary::{Instruction, NumberType};

/// Each capability, with the operation and the width that it allows.
const FLOAT_ATOMICS: [(Capability, Op, u32); 6] = [
    (Capability::AtomicFloat16AddEXT, Op::AtomicFAddEXT, 16),
    (Capability::AtomicFloat32AddEXT, Op::AtomicFAddEXT, 32),
    (Capability::AtomicFloat64AddEXT, Op::AtomicFAddEXT, 64),
    (Capability::AtomicFloat16MinMaxEXT, Op::AtomicFMinEXT, 16),
    (Capability::AtomicFloat32MinMaxEXT, Op::AtomicFMinEXT, 32),
    (Capability::AtomicFloat64MinMaxEXT, Op::AtomicFMinEXT, 64),
];

pub(super) fn is_float_atomic(capability: Capability) -> bool {
    FLOAT_ATOMICS.iter().any(|known| known.0 == capability)
}

impl Context<'_> {
    pub(super) fn atomics(&self) -> Vec<Requirement> {
        let mut all = self.atomics_in_code();
        for (capability, op, bits) in FLOAT_ATOMICS {
            // The capability alone needs one of its features, and a buffer's is the likeliest.
            if self.module.capabilities.contains(&(capability as u32)) {
                let [buffer, shared, image] =
                    [StorageClass::StorageBuffer, StorageClass::Workgroup, StorageClass::Image]
                        .map(|class| float_atomic(op, class, bits));
                if !all.contains(&shared) && !all.contains(&image) {
                    all.push(buffer);
                }
            }
        }
        all
    }

    fn atomics_in_code(&self) -> Vec<Requirement> {
        let atomics =
            Vec::from_iter(self.module.code().filter_map(|it| Some((it.op, atomic_pointer(it)?))));
        if atomics.is_empty() {
            return Vec::new();
        }
        let pointers = self.pointers();
        let requirement = |&(op, pointer): &(Op, u32)| {
            let &(class, pointee) = pointers.get(&pointer)?;
            match NumberType::of(self.module.definition(pointee).ok()?)? {
                NumberType::Float(bits) => Some(float_atomic(op, class, bits)),
                number => (number.bits() == 64 && class == StorageClass::Workgroup)
                    .then_some(SharedInt64Atomics),
            }
        };
        atomics.iter().filter_map(requirement).collect()
    }

    /// The memory that each pointer is in, and the type that it points to.
    fn pointers(&self) -> HashMap<u32, (StorageClass, u32)> {
        let globals =
            self.module.globals.iter().filter_map(|(&id, it)| Some((id, (it.class?, it.ty))));
        // Only an instruction with a result starts with the id of a type.
        let results = self.module.code().filter_map(|it| {
            let ty = self
                .module
                .definition(it.get(0).ok()?)
                .ok()
                .filter(|ty| ty.op == Op::TypePointer)?;
            Some((it.get(1).ok()?, (StorageClass::from_u32(ty.get(1).ok()?)?, ty.get(2).ok()?)))
        });
        results.chain(globals).collect()
    }
}

fn atomic_pointer(it: &Instruction) -> Option<u32> {
    match it.op {
        Op::AtomicStore => it.get(0).ok(),
        Op::AtomicFAddEXT | Op::AtomicFMinEXT | Op::AtomicFMaxEXT => it.get(2).ok(),
        op if (Op::AtomicLoad as u32..=Op::AtomicXor as u32).contains(&(op as u32)) => {
            it.get(2).ok()
        }
        _ => None,
    }
}

fn float_atomic(op: Op, class: StorageClass, bits: u32) -> Requirement {
    let class = match class {
        StorageClass::Workgroup | StorageClass::TaskPayloadWorkgroupEXT => StorageClass::Workgroup,
        StorageClass::Image => class,
        _ => StorageClass::StorageBuffer,
    };
    let [exchange, add, min_max] = match (class, bits) {
        (StorageClass::StorageBuffer, 16) => {
            [BufferFloat16Atomics, BufferFloat16AtomicAdd, BufferFloat16AtomicMinMax]
        }
        (StorageClass::StorageBuffer, 32) => {
            [BufferFloat32Atomics, BufferFloat32AtomicAdd, BufferFloat32AtomicMinMax]
        }
        (StorageClass::StorageBuffer, 64) => {
            [BufferFloat64Atomics, BufferFloat64AtomicAdd, BufferFloat64AtomicMinMax]
        }
        (StorageClass::Workgroup, 16) => {
            [SharedFloat16Atomics, SharedFloat16AtomicAdd, SharedFloat16AtomicMinMax]
        }
        (StorageClass::Workgroup, 32) => {
            [SharedFloat32Atomics, SharedFloat32AtomicAdd, SharedFloat32AtomicMinMax]
        }
        (StorageClass::Workgroup, 64) => {
            [SharedFloat64Atomics, SharedFloat64AtomicAdd, SharedFloat64AtomicMinMax]
        }
        (StorageClass::Image, 32) => {
            [ImageFloat32Atomics, ImageFloat32AtomicAdd, ImageFloat32AtomicMinMax]
        }
        _ => return Unknown(format!("atomics on images of {bits}-bit floats")),
    };
    match op {
        Op::AtomicFAddEXT => add,
        Op::AtomicFMinEXT | Op::AtomicFMaxEXT => min_max,
        _ => exchange,
    }
}

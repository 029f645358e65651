//! Reading a serialised root signature, of version 1.0, 1.1 or 1.2.

use super::layout::{Argument, Range, RootLayout};
use crate::desc::ShaderStages;
use crate::error::{Error, Result};
use crate::shader::dxil::{Fields, Register, RegisterClass, find_part};

// `D3D12_ROOT_SIGNATURE_FLAGS`.
const ALLOW_INPUT_LAYOUT: u32 = 0x1;
const LOCAL: u32 = 0x80;
const RESOURCE_HEAP_INDEXED: u32 = 0x400;
const SAMPLER_HEAP_INDEXED: u32 = 0x800;

const VERSION_1_0: u32 = 1;
const VERSION_1_2: u32 = 3;
/// An unbounded count, and the offset that appends a range to the one before.
const ALL_ONES: u32 = u32::MAX;

/// `D3D12_SHADER_VISIBILITY` from 1 on. The flag that denies a stage has the same number's bit.
const STAGES: [ShaderStages; 5] = [
    ShaderStages::VERTEX,
    ShaderStages::TESS_CONTROL,
    ShaderStages::TESS_EVALUATION,
    ShaderStages::GEOMETRY,
    ShaderStages::FRAGMENT,
];

impl RootLayout {
    /// Reads what `D3D12SerializeVersionedRootSignature` or DXC made, or a shader that embeds it.
    pub(crate) fn read(blob: &[u8]) -> Result<Self> {
        let invalid = |problem: &str| Error::InvalidRootSignature { problem: problem.to_owned() };
        let part = find_part(blob, b"RTS0").ok_or_else(|| invalid("these bytes hold none"))?;
        match part.first() {
            Some([VERSION_1_0..=VERSION_1_2, _, _, _, _, flags]) if flags & LOCAL == 0 => {
                read_part(part).ok_or_else(|| invalid("it is malformed"))
            }
            _ => Err(invalid("it is local, or not of version 1.0 to 1.2")),
        }
    }
}

fn read_part(part: Fields) -> Option<RootLayout> {
    let [version, count, offset, sampler_count, sampler_offset, flags] = part.first()?;
    let denied = (1..).zip(STAGES).filter(|(bit, _)| flags >> bit & 1 == 1);
    let denied: ShaderStages = denied.map(|(_, stage)| stage).collect();
    let stages = |visibility: u32| match visibility.checked_sub(1) {
        None => ShaderStages::all() - denied,
        Some(index) => STAGES.get(index as usize).copied().unwrap_or_default() - denied,
    };

    let parameter = |record: Fields| {
        let [ty, visibility, offset] = record.first()?;
        Some((argument(part, version, ty, part.at(offset)?)?, stages(visibility)))
    };
    let sampler = |record: Fields| {
        let [index, space, visibility] = record.at(40)?.first()?;
        Some((Register::new(RegisterClass::Sampler, index, space), stages(visibility)))
    };
    let sampler_bytes = if version == VERSION_1_2 { 56 } else { 52 };
    // The offset of an empty list means nothing.
    let list = |offset, count: u32, bytes| part.at(offset * count.min(1))?.records(count, bytes);
    (count <= 64).then_some(())?;
    Some(RootLayout {
        parameters: list(offset, count, 12)?.map(parameter).collect::<Option<_>>()?,
        static_samplers: (list(sampler_offset, sampler_count, sampler_bytes)?.map(sampler))
            .collect::<Option<_>>()?,
        allows_input_layout: flags & ALLOW_INPUT_LAYOUT != 0,
        indexes_resource_heap: flags & RESOURCE_HEAP_INDEXED != 0,
        indexes_sampler_heap: flags & SAMPLER_HEAP_INDEXED != 0,
    })
}

fn argument(part: Fields, version: u32, ty: u32, payload: Fields) -> Option<Argument> {
    use RegisterClass::{ConstantBuffer, ShaderResource, UnorderedAccess};
    let [first, second] = payload.first()?;
    let register = |class| Register::new(class, first, second);
    Some(match ty {
        0 => Argument::Table(ranges(part.at(second)?, first, version)?),
        1 => Argument::Constants { register: register(ConstantBuffer), words: payload.get(2)? },
        2 => Argument::Descriptor(register(ConstantBuffer)),
        3 => Argument::Descriptor(register(ShaderResource)),
        4 => Argument::Descriptor(register(UnorderedAccess)),
        _ => return None,
    })
}

fn ranges(list: Fields, count: u32, version: u32) -> Option<Vec<Range>> {
    use RegisterClass::{ConstantBuffer, Sampler, ShaderResource, UnorderedAccess};
    // Later versions have flags before the offset.
    let fields = if version == VERSION_1_0 { 5 } else { 6 };
    let mut end = Some(0);
    let read = |record: Fields| {
        let [ty, count, index, space] = record.first()?;
        let class = *[ShaderResource, UnorderedAccess, ConstantBuffer, Sampler].get(ty as usize)?;
        let count = Some(count).filter(|&count| count != ALL_ONES);
        let offset = record.get(fields as usize - 1).filter(|&it| it != ALL_ONES).or(end)?;
        end = count.and_then(|count| offset.checked_add(count));
        Some(Range { first: Register::new(class, index, space), count, offset })
    };
    list.records(count, 4 * fields)?.map(read).collect()
}

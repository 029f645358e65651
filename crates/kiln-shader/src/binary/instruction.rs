//! SPIR-V's physical layout: bytes to words, and words to instructions.

use spirv::{MAGIC_NUMBER, Op};

pub(super) const HEADER_WORDS: usize = 5;

/// The header word that is above every id.
pub(super) const ID_BOUND: usize = 3;

/// The "sampled" operand of an `OpTypeImage` that is used without a sampler.
pub(crate) const STORAGE_IMAGE: u32 = 2;

/// The versions that Vulkan 1.3 accepts.
const VERSIONS: std::ops::RangeInclusive<u32> = 0x0001_0000..=0x0001_0600;

/// What is wrong with a module.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Malformed(pub(crate) String);

pub(crate) type Parsed<T> = Result<T, Malformed>;

pub(crate) fn malformed<T>(problem: impl Into<String>) -> Parsed<T> {
    Err(Malformed(problem.into()))
}

/// An opcode and its operands, which include any result type and result id.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Instruction<'a> {
    /// `Nop` stands for any opcode newer than the `spirv` crate.
    pub(crate) op: Op,
    pub(crate) operands: &'a [u32],
}

impl<'a> Instruction<'a> {
    pub(crate) fn get(&self, index: usize) -> Parsed<u32> {
        let operand = self.operands.get(index).copied();
        operand.ok_or_else(|| Malformed(format!("an Op{:?} has too few operands", self.op)))
    }

    /// The operands from `index` on.
    pub(crate) fn rest(&self, index: usize) -> &'a [u32] {
        self.operands.get(index..).unwrap_or_default()
    }

    /// The string at `index`, and the operands after it.
    pub(crate) fn string(&self, index: usize) -> Parsed<(String, &'a [u32])> {
        let bytes = || self.rest(index).iter().flat_map(|word| word.to_le_bytes());
        let Some(length) = bytes().position(|byte| byte == 0) else {
            return malformed(format!("the string in an Op{:?} never ends", self.op));
        };
        let Ok(text) = String::from_utf8(bytes().take(length).collect()) else {
            return malformed(format!("the string in an Op{:?} is not UTF-8", self.op));
        };
        Ok((text, self.rest(index + length / 4 + 1)))
    }
}

/// The words of a module saved in either byte order.
pub(crate) fn words(bytes: &[u8]) -> Parsed<Vec<u32>> {
    let (chunks, remainder) = bytes.as_chunks();
    let word = match chunks.first() {
        Some(&magic) if u32::from_le_bytes(magic) == MAGIC_NUMBER => u32::from_le_bytes,
        Some(&magic) if u32::from_be_bytes(magic) == MAGIC_NUMBER => u32::from_be_bytes,
        _ => return malformed("it does not start with the SPIR-V magic number"),
    };
    if !remainder.is_empty() {
        return malformed("its length is not a multiple of four bytes");
    }
    Ok(chunks.iter().copied().map(word).collect())
}

/// Checks the header and splits the rest.
pub(crate) fn instructions(words: &[u32]) -> Parsed<Vec<Instruction<'_>>> {
    let Some((&[MAGIC_NUMBER, version, ..], mut rest)) = words.split_first_chunk::<HEADER_WORDS>()
    else {
        return malformed("it does not start with a SPIR-V header");
    };
    if !VERSIONS.contains(&version) {
        let [_, major, minor, _] = version.to_be_bytes();
        return malformed(format!("it is version {major}.{minor}; Vulkan 1.3 takes 1.0 to 1.6"));
    }
    let mut instructions = Vec::new();
    while let Some(&first) = rest.first() {
        let Some(([_, operands @ ..], after)) = rest.split_at_checked((first >> 16) as usize)
        else {
            let offset = words.len() - rest.len();
            return malformed(format!("the instruction at word {offset} is cut short"));
        };
        let op = Op::from_u32(first & 0xFFFF).unwrap_or(Op::Nop);
        instructions.push(Instruction { op, operands });
        rest = after;
    }
    Ok(instructions)
}

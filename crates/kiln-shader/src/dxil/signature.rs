//! The values that pass into and out of a stage.

use std::ffi::CStr;
use std::fmt;

use kiln_desc::ScalarKind;

use super::container::Fields;

const ELEMENT_BYTES: u32 = 32;
/// Four streams of 32 registers, with a value in each component.
const MAX_ELEMENTS: u32 = 512;
const MAX_SEMANTIC_BYTES: usize = 1024;

// Values of `D3D_NAME`.
const USER_DEFINED: u32 = 0;
const TARGET: u32 = 64;

/// One register's worth of a stage's inputs or outputs. It displays as its semantic: `TEXCOORD1`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Element {
    /// Its semantic's name, in which case does not matter.
    pub semantic: String,
    /// Its semantic's number.
    pub semantic_index: u32,
    /// The register that it is packed into.
    pub register: u32,
    /// A bit for each of the register's components that it takes.
    pub mask: u8,
    /// The type of its numbers.
    pub kind: ScalarKind,
    /// The stream that a geometry shader writes it to.
    pub stream: u32,
    system_value: u32,
}

impl Element {
    /// Reads a signature's part.
    pub(super) fn read_all(part: Fields) -> Option<Vec<Self>> {
        let [count, offset] = part.first().filter(|&[count, _]| count <= MAX_ELEMENTS)?;
        let read = |record: Fields| {
            let [stream, name, semantic_index, system_value, ty, register, masks] =
                record.first()?;
            let name = CStr::from_bytes_until_nul(part.at(name)?.0).ok()?.to_str().ok()?;
            let kind = match ty {
                1 | 4 | 7 => ScalarKind::Uint,
                2 | 5 | 8 => ScalarKind::Sint,
                _ => ScalarKind::Float,
            };
            let semantic = (name.len() <= MAX_SEMANTIC_BYTES).then(|| name.to_owned())?;
            let mask = masks as u8 & 0xF;
            Some(Self { semantic, semantic_index, register, mask, kind, stream, system_value })
        };
        part.at(offset)?.records(count, ELEMENT_BYTES)?.map(read).collect()
    }

    /// The `n` of the semantic `LOCn`, which stands for WGSL's `@location(n)`.
    pub fn location(&self) -> Option<u32> {
        self.semantic.eq_ignore_ascii_case("LOC").then_some(self.semantic_index)
    }

    /// Whether, as an input, it must be an output of the stage before. The pipeline itself can
    /// supply most system values.
    pub fn is_passed_on(&self) -> bool {
        const POSITION: u32 = 1;
        const CULL_DISTANCE: u32 = 3;
        matches!(self.system_value, USER_DEFINED | POSITION..=CULL_DISTANCE)
    }

    pub(super) fn is_user_defined(&self) -> bool {
        self.system_value == USER_DEFINED
    }

    pub(super) fn is_target(&self) -> bool {
        self.system_value == TARGET
    }
}

impl fmt::Display for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.semantic, self.semantic_index)
    }
}

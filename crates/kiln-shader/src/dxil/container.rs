//! The file that holds DXIL or a root signature: a header, and parts with four-letter names.

const MAGIC: &[u8] = b"DXBC";
const DIGEST: std::ops::Range<usize> = 4..20;
const SIZE_FIELD: usize = 6;
const PART_COUNT_FIELD: usize = 7;

/// Bytes that are read as little-endian 32-bit fields. Whatever lies past their end is `None`.
#[derive(Clone, Copy, Debug)]
pub struct Fields<'a>(pub(super) &'a [u8]);

impl Fields<'_> {
    /// The field with this index.
    pub fn get(self, index: usize) -> Option<u32> {
        Some(u32::from_le_bytes(*self.0.get(index.checked_mul(4)?..)?.first_chunk()?))
    }

    /// The first `N` fields.
    pub fn first<const N: usize>(self) -> Option<[u32; N]> {
        self.get(N.checked_sub(1)?)?;
        Some(std::array::from_fn(|index| self.get(index).unwrap_or_default()))
    }

    /// All that follows the first `offset` bytes.
    pub fn at(self, offset: u32) -> Option<Self> {
        self.0.get(offset as usize..).map(Self)
    }

    /// `count` records of `size` bytes each, from the start.
    pub fn records(self, count: u32, size: u32) -> Option<impl Iterator<Item = Self>> {
        let all = self.0.get(..count.checked_mul(size)? as usize).filter(|_| size > 0)?;
        Some(all.chunks(size as usize).map(Self))
    }

    pub(super) fn take(self, bytes: u32) -> Option<Self> {
        self.0.get(..bytes as usize).map(Self)
    }
}

pub(crate) fn is_container(bytes: &[u8]) -> bool {
    bytes.starts_with(MAGIC)
}

/// The length that a container gives itself, if `bytes` has that many.
pub(super) fn size(bytes: &[u8]) -> Option<usize> {
    let size = Fields(bytes).get(SIZE_FIELD)? as usize;
    (is_container(bytes) && size <= bytes.len()).then_some(size)
}

/// A validator signs a container by filling in its digest.
pub(super) fn is_signed(bytes: &[u8]) -> bool {
    bytes.get(DIGEST).is_some_and(|digest| digest.iter().any(|&byte| byte != 0))
}

/// The contents of a container's part, such as `RTS0`, its root signature.
pub fn find_part<'a>(container: &'a [u8], name: &[u8; 4]) -> Option<Fields<'a>> {
    let container = Fields(&container[..size(container)?]);
    let count = container.get(PART_COUNT_FIELD)?;
    let offsets = container.at(4 * (PART_COUNT_FIELD as u32 + 1))?.records(count, 4)?;
    let mut parts = offsets.filter_map(|offset| container.at(offset.get(0)?));
    let part = parts.find(|part| part.0.starts_with(name))?;
    part.at(8)?.take(part.get(1)?)
}

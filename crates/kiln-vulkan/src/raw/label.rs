//! Names for debuggers.

use std::ffi::CStr;

use smallvec::SmallVec;

/// A user's name as a C string. A NUL inside it is spelled `\0`, so the rest is not cut off.
pub(crate) struct Label(SmallVec<[u8; 64]>);

impl Label {
    #[inline]
    pub(crate) fn new(name: &str) -> Self {
        let mut bytes = SmallVec::new();
        for (index, part) in name.as_bytes().split(|&byte| byte == 0).enumerate() {
            if index > 0 {
                bytes.extend_from_slice(b"\\0");
            }
            bytes.extend_from_slice(part);
        }
        bytes.push(0);
        Self(bytes)
    }

    pub(crate) fn as_c_str(&self) -> &CStr {
        CStr::from_bytes_until_nul(&self.0).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_nul_does_not_cut_a_label_short() {
        assert_eq!(Label::new("a\0b é").as_c_str().to_str(), Ok("a\\0b é"));
    }
}

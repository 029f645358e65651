//! Names for debuggers.

use std::ffi::CStr;

use smallvec::SmallVec;

/// A user's name as a C string. A NUL inside it is spelled `\0`, so the rest is not cut off.
pub(crate) struct Label(SmallVec<[u8; 64]>);

impl Label {
    #[inline]
    pub(crate) fn new(name: &str) -> Self {
        let mut bytes = match name.contains('\0') {
            true => name.replace('\0', "\\0").into_bytes().into(),
            false => SmallVec::from_slice(name.as_bytes()),
        };
        bytes.push(0);
        Self(bytes)
    }

    #[inline]
    pub(crate) fn as_c_str(&self) -> &CStr {
        // SAFETY: `new` leaves one NUL, at the end.
        unsafe { CStr::from_bytes_with_nul_unchecked(&self.0) }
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

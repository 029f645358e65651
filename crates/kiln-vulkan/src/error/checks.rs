//! Checks and refusals that many commands share.

use std::ops::Range;

use super::command::CommandError;
use super::pipeline::{Error, Result};
use super::resource::ResourceError;

impl ResourceError {
    pub(crate) fn invalid(name: &str, field: &'static str, problem: impl Into<String>) -> Self {
        Self::InvalidDesc { name: name.into(), field, problem: problem.into() }
    }

    /// For a value that a newer kiln-desc has, and that must not be taken for another.
    pub(crate) fn unknown(name: &str, field: &'static str) -> Error {
        Self::invalid(name, field, "has a value that this backend does not know").into()
    }

    #[cold]
    pub(crate) fn wrong_use(name: &str, action: &'static str, fix: &'static str) -> Error {
        Self::WrongUse { name: name.into(), action, fix }.into()
    }

    #[cold]
    pub(crate) fn out_of_range(
        name: &str,
        unit: &'static str,
        range: Range<u64>,
        available: u64,
    ) -> Error {
        Self::OutOfRange { name: name.into(), unit, range, available }.into()
    }

    #[inline]
    pub(crate) fn check_range(
        name: &str,
        unit: &'static str,
        range: Range<u64>,
        available: u64,
    ) -> Result<()> {
        if range.start <= range.end && range.end <= available {
            return Ok(());
        }
        Err(Self::out_of_range(name, unit, range, available))
    }

    #[inline]
    pub(crate) fn check_alignment(
        name: &str,
        what: &'static str,
        value: u64,
        alignment: u64,
    ) -> Result<()> {
        if value == 0 || value.is_multiple_of(alignment) {
            return Ok(());
        }
        Err(Self::misaligned(name, what, value, alignment))
    }

    #[cold]
    fn misaligned(name: &str, what: &'static str, value: u64, alignment: u64) -> Error {
        Self::Misaligned { name: name.into(), what, value, alignment }.into()
    }
}

impl CommandError {
    #[inline]
    pub(crate) fn check_limit(what: &'static str, value: u64, limit: u32) -> Result<()> {
        let limit = limit.into();
        if value <= limit { Ok(()) } else { Err(Self::OverLimit { what, value, limit }.into()) }
    }

    pub(crate) fn bad_copy(from: &str, to: &str, problem: &'static str) -> Error {
        Self::BadCopy { from: from.into(), to: to.into(), problem }.into()
    }
}

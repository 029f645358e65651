//! What can go wrong.

use std::fmt::Display;

use crate::cache::backend::BackendError;
use crate::cache::{self, PipelineKey};
use crate::desc::ShaderStage;
use crate::shader::{self, dxil::Register};

/// The result of any call in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A shader, a description or a file is wrong, whatever the backend.
    #[error(transparent)]
    Cache(#[from] cache::Error),
    /// Direct3D 12, this device or this backend cannot do something.
    #[error("`{object}`: {field} is not supported: {reason}")]
    Unsupported {
        /// The pipeline, program or target.
        object: String,
        /// The part of it.
        field: String,
        /// What is missing, and what to use instead.
        reason: String,
    },
    /// Something is larger than Direct3D 12, or this device, allows.
    #[error("`{object}`: {what} is {value}, and the limit is {limit}")]
    Limit {
        /// The pipeline or program.
        object: String,
        /// What is too large.
        what: &'static str,
        /// How large it is.
        value: u64,
        /// How large it may be.
        limit: u64,
    },
    /// A program needs more than a root signature's 64 DWORDs.
    #[error("`{program}` needs a root signature of {dwords} DWORDs, and the limit is 64: {advice}")]
    RootSignatureTooLarge {
        /// The program's name.
        program: String,
        /// What it needs, with every uniform buffer in a table.
        dwords: u32,
        /// What to move.
        advice: String,
    },
    /// A shader uses a register that the root signature does not give it.
    #[error("`{program}`: the {stage} stage has `{binding}` in register({register}), {problem}")]
    Register {
        /// The program's name.
        program: String,
        /// The stage that uses it.
        stage: ShaderStage,
        /// What the shader calls it.
        binding: String,
        /// Where the shader expects it.
        register: Register,
        /// How the root signature falls short.
        problem: &'static str,
    },
    /// A serialised root signature cannot be used.
    #[error("unusable root signature: {problem}")]
    InvalidRootSignature {
        /// What is wrong with it.
        problem: String,
    },
    /// A stage does not take what the one before it makes.
    #[error("`{program}`: the {stage} stage {problem}")]
    Linkage {
        /// The program's name.
        program: String,
        /// The later stage.
        stage: ShaderStage,
        /// What does not match.
        problem: String,
    },
    /// A call to Direct3D 12 failed.
    #[error("{call} failed with {code:#010x}")]
    Call {
        /// The function.
        call: &'static str,
        /// Its `HRESULT`.
        code: u32,
    },
    /// The device has been removed, or reset.
    #[error("the device is lost: {call} failed with {code:#010x}")]
    DeviceLost {
        /// The function that found out.
        call: &'static str,
        /// Its `HRESULT`.
        code: u32,
    },
    /// A pipeline could not be built.
    #[error("cannot build {key}: {cause}")]
    Build {
        /// The pipeline.
        key: String,
        /// Why not.
        cause: Box<Self>,
    },
}

impl BackendError for Error {
    fn while_building(self, key: &PipelineKey) -> Self {
        Self::Build { key: key.to_string(), cause: Box::new(self) }
    }

    fn is_device_lost(&self) -> bool {
        matches!(self, Self::DeviceLost { .. })
    }
}

impl From<shader::Error> for Error {
    fn from(error: shader::Error) -> Self {
        Self::Cache(error.into())
    }
}

/// The reason for what Direct3D 12 may well have, and this backend does not.
pub(crate) const ONLY_ON_VULKAN: &str = "Kiln has it only on Vulkan";

/// What a check is about, for its error.
#[derive(Clone, Copy)]
pub(crate) struct Subject<'a>(pub &'a dyn Display);

impl Subject<'_> {
    pub(crate) fn unsupported(self, field: impl Display, reason: impl Display) -> Error {
        let (field, reason) = (field.to_string(), reason.to_string());
        Error::Unsupported { object: self.0.to_string(), field, reason }
    }

    pub(crate) fn require(
        self,
        holds: bool,
        field: impl Display,
        reason: impl Display,
    ) -> Result<()> {
        if holds { Ok(()) } else { Err(self.unsupported(field, reason)) }
    }

    pub(crate) fn limit(self, what: &'static str, value: impl Into<u64>, limit: u64) -> Result<()> {
        match value.into() {
            value if value <= limit => Ok(()),
            value => Err(Error::Limit { object: self.0.to_string(), what, value, limit }),
        }
    }
}

/// Gives a failed call its name.
#[cfg(windows)]
pub(crate) trait OrFail<T> {
    fn or_fail(self, call: &'static str) -> Result<T>;
}

#[cfg(windows)]
impl<T> OrFail<T> for windows::core::Result<T> {
    fn or_fail(self, call: &'static str) -> Result<T> {
        use windows::Win32::Graphics::Dxgi::{
            DXGI_ERROR_DEVICE_HUNG, DXGI_ERROR_DEVICE_REMOVED, DXGI_ERROR_DEVICE_RESET,
            DXGI_ERROR_DRIVER_INTERNAL_ERROR,
        };
        self.map_err(|error| {
            let code = error.code().0.cast_unsigned();
            match error.code() {
                DXGI_ERROR_DEVICE_HUNG
                | DXGI_ERROR_DEVICE_REMOVED
                | DXGI_ERROR_DEVICE_RESET
                | DXGI_ERROR_DRIVER_INTERNAL_ERROR => Error::DeviceLost { call, code },
                _ => Error::Call { call, code },
            }
        })
    }
}

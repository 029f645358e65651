//! The handle to a device, and the pins of its command lists.

use std::fmt;
use std::sync::Arc;

use windows::Win32::Foundation::E_POINTER;
use windows::Win32::Graphics::Direct3D::D3D_FEATURE_LEVEL_11_0;
use windows::Win32::Graphics::Direct3D12::{D3D12CreateDevice, ID3D12Device};

use super::query::{self, Adapter};
use crate::cache::epoch::{Epoch, Epochs};
use crate::capabilities::Capabilities;
use crate::error::{OrFail, Result, Subject};
use crate::shader::dxil::ShaderModel;

/// An `ID3D12Device`, with what Kiln knows of it. Clones share it.
#[derive(Clone)]
pub struct Device(Arc<Shared>);

struct Shared {
    epochs: Epochs,
    capabilities: Capabilities,
    adapter: Adapter,
    raw: ID3D12Device,
}

/// Keeps alive every pipeline that a command list may be using. See [`Device::pin`].
#[derive(Debug)]
#[must_use = "it protects nothing once it is dropped"]
pub struct DevicePin {
    epoch: Epoch,
    device: Device,
}

impl Device {
    /// Takes a reference to an engine's device. It must run Shader Model 6.0.
    pub fn adopt(raw: &ID3D12Device) -> Result<Self> {
        let adapter = query::adapter(raw);
        let capabilities = query::capabilities(raw, adapter.name.clone());
        let has_dxil = capabilities.shader_model >= ShaderModel(6, 0);
        Subject(&adapter.name).require(has_dxil, "DXIL", "it needs Shader Model 6.0")?;
        Ok(Self(Arc::new(Shared {
            epochs: Epochs::new(),
            capabilities,
            adapter,
            raw: raw.clone(),
        })))
    }

    /// Opens the default adapter, for a tool that has no device of its own.
    pub fn open() -> Result<Self> {
        let mut raw: Option<ID3D12Device> = None;
        // SAFETY: it only writes to `raw`.
        let created = unsafe { D3D12CreateDevice(None, D3D_FEATURE_LEVEL_11_0, &mut raw) };
        let raw = created.and_then(|()| raw.ok_or_else(|| E_POINTER.into()));
        Self::adopt(&raw.or_fail("D3D12CreateDevice")?)
    }

    /// The device itself.
    pub fn raw(&self) -> &ID3D12Device {
        &self.0.raw
    }

    /// What it can do.
    pub fn capabilities(&self) -> &Capabilities {
        &self.0.capabilities
    }

    /// Keeps alive every pipeline and root signature that is dropped, reloaded or evicted from now
    /// until the pin is dropped.
    ///
    /// Take one before recording a command list, and drop it once the GPU has finished the list.
    pub fn pin(&self) -> DevicePin {
        DevicePin { epoch: self.0.epochs.pin(), device: self.clone() }
    }

    pub(crate) fn epochs(&self) -> &Epochs {
        &self.0.epochs
    }

    /// Differs between adapters, and between versions of a driver.
    pub(crate) fn identity(&self) -> &[u8] {
        &self.0.adapter.identity
    }
}

impl Drop for DevicePin {
    fn drop(&mut self) {
        self.device.epochs().unpin(self.epoch);
    }
}

impl fmt::Debug for Device {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Device").field(&self.0.adapter.name).finish()
    }
}

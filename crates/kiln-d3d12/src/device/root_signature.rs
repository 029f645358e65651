//! Root signatures: the bindless one, an engine's own, and those made from reflection.

use std::collections::HashMap;
use std::sync::{Arc, Weak};

use windows::Win32::Graphics::Direct3D12::{
    D3D12_STATIC_SAMPLER_DESC, ID3D12Device, ID3D12RootSignature,
};
use windows::core::{IUnknown, Interface};

use super::adopted::Device;
use super::serialize::serialize;
use crate::cache;
use crate::desc::{ShaderStage, ShaderStages};
use crate::error::{Error, OrFail, Result, Subject};
use crate::registers::{PUSH_CONSTANTS, resources};
use crate::root::{Location, RootLayout};
use crate::shader::dxil::Register;
use crate::shader::lock::{Mutex, Rank};
use crate::shader::{ContentHash, ShaderProgram};

/// An `ID3D12RootSignature`, and where everything is in it.
#[derive(Debug)]
pub struct RootSignature {
    raw: ID3D12RootSignature,
    pub(crate) layout: RootLayout,
    /// That of its blob.
    pub(crate) hash: ContentHash,
    device: ID3D12Device,
}

impl RootSignature {
    /// One table at parameter 0, with a CBV in `b0` and after it unbounded SRVs from `t0`, both in
    /// space 0. Shaders may also index the heap directly, and read vertex buffers.
    ///
    /// It has no table for samplers, so whichever the shaders use are given here.
    pub fn bindless(device: &Device, samplers: &[D3D12_STATIC_SAMPLER_DESC]) -> Result<Arc<Self>> {
        Self::from_blob(device, &serialize(&RootLayout::bindless(), samplers)?)
    }

    /// An engine's own, from its serialised form or from a shader that embeds it.
    pub fn from_blob(device: &Device, blob: &[u8]) -> Result<Arc<Self>> {
        let layout = RootLayout::read(blob)?;
        let tier = device.capabilities().resource_binding_tier;
        layout.check_tier(Subject(&"the root signature"), tier)?;
        // SAFETY: the runtime checks the blob, and copies it.
        let raw = unsafe { device.raw().CreateRootSignature(0, blob) };
        Ok(Self::new(device, raw.or_fail("CreateRootSignature")?, layout, blob))
    }

    /// An engine's own, which it has made already.
    ///
    /// # Safety
    /// `raw` was made on `device`, from `blob`.
    pub unsafe fn adopt(
        device: &Device,
        raw: &ID3D12RootSignature,
        blob: &[u8],
    ) -> Result<Arc<Self>> {
        Ok(Self::new(device, raw.clone(), RootLayout::read(blob)?, blob))
    }

    /// The root signature itself.
    #[inline]
    pub fn raw(&self) -> &ID3D12RootSignature {
        &self.raw
    }

    /// Where the binding of `program` that is called `name` is, or its first element.
    pub fn locate(&self, program: &ShaderProgram, name: &str) -> Result<Location> {
        let all = resources(program.name(), program.modules())?;
        let mut named = all.iter().filter(|(_, resource)| resource.name == name);
        let found = named.find_map(|(stage, it)| self.layout.locate(*stage, it.register, it.count));
        found.ok_or_else(|| {
            let mut available = Vec::from_iter(all.into_iter().map(|(_, it)| it.name));
            available.sort();
            available.dedup();
            let (program, name) = (program.name().to_owned(), name.to_owned());
            cache::Error::NoSuchBinding { program, name, available }.into()
        })
    }

    /// Where `stage` finds a register. This serves shaders that were stripped of their names.
    pub fn locate_register(&self, stage: ShaderStage, register: Register) -> Option<Location> {
        self.layout.locate(stage, register, Some(1))
    }

    /// Where push constants are, if it has them.
    pub fn push_constants(&self) -> Option<Location> {
        ShaderStages::all().stages().find_map(|stage| self.locate_register(stage, PUSH_CONSTANTS))
    }

    pub(crate) fn check_belongs_to(&self, device: &Device) -> Result<()> {
        // Only `IUnknown` tells whether two interfaces are one object.
        if self.device.cast::<IUnknown>().ok() == device.raw().cast().ok() {
            return Ok(());
        }
        Err(Error::InvalidRootSignature { problem: "it belongs to another device".to_owned() })
    }

    fn new(
        device: &Device,
        raw: ID3D12RootSignature,
        layout: RootLayout,
        blob: &[u8],
    ) -> Arc<Self> {
        Arc::new(Self { raw, layout, hash: ContentHash::of(blob), device: device.raw().clone() })
    }
}

/// Where the programs of one cache get their root signatures.
pub(crate) enum RootSignatures {
    /// One for them all.
    Fixed(Arc<RootSignature>),
    /// One for each layout that is in use.
    Reflected(Mutex<HashMap<RootLayout, Weak<RootSignature>>>),
}

impl RootSignatures {
    pub(crate) fn reflected() -> Self {
        Self::Reflected(Mutex::new(Rank::RootSignatures, HashMap::new()))
    }

    pub(crate) fn get(
        &self,
        device: &Device,
        program: &ShaderProgram,
    ) -> Result<Arc<RootSignature>> {
        let made = match self {
            Self::Fixed(root) => {
                return root.layout.check_program(program).map(|()| Arc::clone(root));
            }
            Self::Reflected(made) => made,
        };
        let layout = RootLayout::reflected(program)?;
        layout.check_program(program)?;
        layout.check_tier(Subject(&program.name()), device.capabilities().resource_binding_tier)?;
        let mut made = made.lock();
        if let Some(root) = made.get(&layout).and_then(Weak::upgrade) {
            return Ok(root);
        }
        let root = RootSignature::from_blob(device, &serialize(&layout, &[])?)?;
        made.retain(|_, root| root.strong_count() > 0);
        made.insert(layout, Arc::downgrade(&root));
        Ok(root)
    }
}

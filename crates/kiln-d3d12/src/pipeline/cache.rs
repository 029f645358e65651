//! [`cache::PipelineCache`] on a Direct3D 12 device.

use std::ops::Deref;
use std::sync::Arc;

use super::backend::{Direct3d12, Program};
use crate::cache::{self, PipelineCacheOptions, WarmUp};
use crate::device::{Device, RootSignature, RootSignatures};
use crate::error::Result;
use crate::root::Location;
use crate::shaders::Compiler;

/// Turns shaders into programs and descriptions into pipeline state objects, each once, from any
/// thread. Clones share it.
///
/// It dereferences to a [`cache::PipelineCache`], which has the methods that every backend shares.
#[derive(Clone, Debug)]
pub struct PipelineCache {
    inner: cache::PipelineCache<Direct3d12>,
    backend: Direct3d12,
}

impl PipelineCache {
    /// A cache whose programs get root signatures made from their reflection. A folder that is
    /// missing, damaged or read-only costs only time.
    pub fn new(device: &Device, options: PipelineCacheOptions) -> Result<Self> {
        Self::open(device, options, RootSignatures::reflected())
    }

    /// A cache whose programs all have `root`. One that does not fit it is an error.
    pub fn with_root_signature(
        device: &Device,
        options: PipelineCacheOptions,
        root: &Arc<RootSignature>,
    ) -> Result<Self> {
        root.check_belongs_to(device)?;
        Self::open(device, options, RootSignatures::Fixed(Arc::clone(root)))
    }

    /// A cache like this one for another device, already warming every pipeline that this one has
    /// had. `root` is that device's, or `None` for reflection. Ask it for programs and pipelines again.
    pub fn successor(
        &self,
        device: &Device,
        root: Option<&Arc<RootSignature>>,
    ) -> Result<(Self, WarmUp<Direct3d12>)> {
        root.map_or(Ok(()), |root| root.check_belongs_to(device))?;
        let roots = root.cloned().map_or_else(RootSignatures::reflected, RootSignatures::Fixed);
        let compiler = self.backend.compiler.clone();
        let backend = Direct3d12 { device: device.clone(), compiler, roots: Arc::new(roots) };
        let (inner, warm_up) = self.inner.successor(backend.clone())?;
        Ok((Self { inner, backend }, warm_up))
    }

    /// The device it builds for.
    pub fn device(&self) -> &Device {
        &self.backend.device
    }

    /// Where the binding called `name` is in the root signature of `program`. A reload may move it.
    pub fn locate(&self, program: &Program, name: &str) -> Result<Location> {
        let interface = program.interface();
        interface.layout().locate(interface.shader(), name)
    }

    fn open(device: &Device, options: PipelineCacheOptions, roots: RootSignatures) -> Result<Self> {
        let compiler = Compiler::new(&options.shader_cache());
        let options = options.shaders(compiler.shaders().clone());
        let backend = Direct3d12 { device: device.clone(), compiler, roots: Arc::new(roots) };
        Ok(Self { inner: cache::PipelineCache::new(backend.clone(), options)?, backend })
    }
}

impl Deref for PipelineCache {
    type Target = cache::PipelineCache<Direct3d12>;

    fn deref(&self) -> &Self::Target {
        &self.inner
    }
}

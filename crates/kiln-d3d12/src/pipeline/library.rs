//! The driver's `ID3D12PipelineLibrary`, which makes the next run's pipelines quick to build.
//!
//! It is only a cache: whatever goes wrong with it, the pipeline is compiled instead. What must
//! stay true, by Microsoft's rules:
//!
//! - A library reads from its blob and does not copy it. So the blob outlives the library, and
//!   every pipeline that came from it.
//! - A library locks for itself, except that two threads must not load the same pipeline at once.
//! - Its size is asked for and its bytes are fetched in two calls, between which it must not grow.
//!
//! Libraries cannot be listed or merged. If another process has saved one meanwhile, this one's
//! pipelines that are still alive are stored into that.

use std::collections::HashMap;
use std::sync::{Arc, Weak};

use windows::Win32::Graphics::Direct3D12::*;
use windows::core::{HSTRING, Interface};

use crate::error::{OrFail, Result};
use crate::shader::ContentHash;
use crate::shader::lock::{Mutex, Rank};

/// Loads of different pipelines seldom wait for each other with this many locks.
const LOAD_LOCKS: usize = 64;

/// Either kind of description.
#[derive(Clone, Copy)]
pub(super) enum StateDesc<'a> {
    Graphics(&'a D3D12_GRAPHICS_PIPELINE_STATE_DESC),
    Compute(&'a D3D12_COMPUTE_PIPELINE_STATE_DESC),
}

/// A pipeline state object.
pub(super) struct State {
    pub raw: ID3D12PipelineState,
    _library: Option<Arc<Library>>,
}

struct Library {
    /// Declared first, so that it is released before its blob.
    raw: ID3D12PipelineLibrary,
    _blob: Vec<u8>,
}

/// A device's pipeline library, if it has one.
pub struct DriverCache {
    library: Option<Arc<Library>>,
    loads: [Mutex<()>; LOAD_LOCKS],
    contents: Mutex<Contents>,
    device: ID3D12Device,
}

struct Contents {
    /// What this run has loaded or stored, by name.
    pipelines: HashMap<ContentHash, Weak<State>>,
    /// The last saved blob that holds nothing which the library lacks.
    covered: Option<ContentHash>,
}

impl Library {
    fn open(device: &ID3D12Device, blob: Vec<u8>) -> windows::core::Result<Self> {
        // SAFETY: the runtime checks the blob, whose bytes then stay where they are.
        let raw = unsafe { device.cast::<ID3D12Device1>()?.CreatePipelineLibrary(&blob) }?;
        Ok(Self { raw, _blob: blob })
    }

    /// It fails if the name is taken, which is as good as success.
    fn store(&self, name: ContentHash, state: &State) {
        // SAFETY: both are of one device.
        if let Err(error) = unsafe { self.raw.StorePipeline(&wide(name), &state.raw) } {
            tracing::debug!("the pipeline library did not take {name:.8}: {}", error.code());
        }
    }

    /// Nothing may be stored meanwhile.
    fn serialize(&self) -> Result<Vec<u8>> {
        // SAFETY: it writes no more than the length that it is given.
        unsafe {
            let mut blob = vec![0; self.raw.GetSerializedSize()];
            self.raw.Serialize(&mut blob).or_fail("ID3D12PipelineLibrary::Serialize").map(|()| blob)
        }
    }
}

impl DriverCache {
    /// Starts from `blob` if the driver takes it, and otherwise empty.
    pub(super) fn open(device: &ID3D12Device, blob: Option<Vec<u8>>) -> Self {
        let blob = blob.filter(|blob| !blob.is_empty());
        let covered = blob.as_deref().map(ContentHash::of);
        let saved = blob.map(|blob| Library::open(device, blob)).and_then(|opened| {
            let warn = |error: &windows::core::Error| {
                tracing::warn!("starting without the saved pipeline library: {}", error.code());
            };
            opened.inspect_err(warn).ok()
        });
        Self {
            library: saved.or_else(|| Library::open(device, Vec::new()).ok()).map(Arc::new),
            loads: std::array::from_fn(|_| Mutex::new(Rank::PipelineLibraryLoad, ())),
            contents: Mutex::new(
                Rank::PipelineLibrary,
                Contents { pipelines: HashMap::new(), covered },
            ),
            device: device.clone(),
        }
    }

    /// Loads the pipeline for `desc`, or else compiles and stores it. `name` hashes all of `desc`.
    ///
    /// # Safety
    /// `desc` is valid for this device, and so is all that it points to.
    pub(super) unsafe fn get(&self, name: ContentHash, desc: StateDesc) -> Result<Arc<State>> {
        let loaded = self.library.as_ref().and_then(|library| {
            let _alone = self.loads[usize::from(name.as_bytes()[0]) % LOAD_LOCKS].lock();
            // SAFETY: by the caller's promise, and no other thread is loading this name.
            unsafe {
                match desc {
                    StateDesc::Graphics(desc) => {
                        library.raw.LoadGraphicsPipeline(&wide(name), desc).ok()
                    }
                    StateDesc::Compute(desc) => {
                        library.raw.LoadComputePipeline(&wide(name), desc).ok()
                    }
                }
            }
        });
        let is_new = loaded.is_none();
        // SAFETY: by the caller's promise.
        let create = || unsafe {
            match desc {
                StateDesc::Graphics(desc) => self
                    .device
                    .CreateGraphicsPipelineState(desc)
                    .or_fail("CreateGraphicsPipelineState"),
                StateDesc::Compute(desc) => self
                    .device
                    .CreateComputePipelineState(desc)
                    .or_fail("CreateComputePipelineState"),
            }
        };
        let raw = loaded.map_or_else(create, Ok)?;
        let state = Arc::new(State { raw, _library: self.library.clone() });
        if let Some(library) = &self.library {
            let mut contents = self.contents.lock();
            if is_new {
                library.store(name, &state);
            }
            if contents.pipelines.len() == contents.pipelines.capacity() {
                contents.pipelines.retain(|_, state| state.strong_count() > 0);
            }
            contents.pipelines.insert(name, Arc::downgrade(&state));
        }
        Ok(state)
    }

    /// What to save in place of `saved`.
    pub(super) fn blob(&self, saved: Option<&[u8]>) -> Result<Vec<u8>> {
        let saved = saved.unwrap_or_default();
        let Some(library) = &self.library else { return Ok(saved.to_vec()) };
        let mut contents = self.contents.lock();
        let is_foreign = !saved.is_empty() && contents.covered != Some(ContentHash::of(saved));
        if is_foreign && let Ok(theirs) = Library::open(&self.device, saved.to_vec()) {
            let alive =
                contents.pipelines.iter().filter_map(|(&name, it)| Some((name, it.upgrade()?)));
            let alive = Vec::from_iter(alive);
            drop(contents);
            alive.iter().for_each(|(name, state)| theirs.store(*name, state));
            return theirs.serialize();
        }
        library.serialize().inspect(|blob| contents.covered = Some(ContentHash::of(blob)))
    }
}

fn wide(name: ContentHash) -> HSTRING {
    name.to_string().into()
}

//! A driver with a pipeline library, which vkd3d lacks. It holds its user to Microsoft's rules.

use std::collections::{BTreeSet, HashSet};
use std::ffi::c_void;
use std::sync::{Mutex, MutexGuard, OnceLock};
use std::time::Duration;
use std::{process, slice, thread};

use kiln_d3d12::windows::Win32::Foundation::{
    D3D12_ERROR_DRIVER_VERSION_MISMATCH, E_INVALIDARG, E_NOTIMPL,
};
use kiln_d3d12::windows::Win32::Graphics::Direct3D12::*;
use kiln_d3d12::windows::core::{
    GUID, HRESULT, IUnknown, Interface, PCWSTR, Ref, Result, implement,
};

use super::hook::Hook;

/// What the driver does, and has been asked.
#[derive(Default)]
pub(super) struct Driver {
    pub version: u8,
    /// Pipelines that were made without a library.
    pub compiles: u32,
    pub loads: u32,
    pub compile_failure: Option<HRESULT>,
    pub refuses_stores: bool,
    loading: HashSet<String>,
}

pub(super) fn driver() -> MutexGuard<'static, Driver> {
    static DRIVER: OnceLock<Mutex<Driver>> = OnceLock::new();
    DRIVER.get_or_init(Mutex::default).lock().unwrap()
}

type Create<D> =
    unsafe extern "system" fn(*mut c_void, *const D, *const GUID, *mut *mut c_void) -> HRESULT;
type Creators =
    (Create<D3D12_GRAPHICS_PIPELINE_STATE_DESC>, Create<D3D12_COMPUTE_PIPELINE_STATE_DESC>);
static REAL: OnceLock<Creators> = OnceLock::new();

/// Makes `device` this driver's. Call it before any cache is opened.
pub(super) fn install(device: &ID3D12Device) -> Result<Hook<ID3D12Device5>> {
    // SAFETY: nothing else has the device yet, and the replacements keep each method's contract.
    Ok(unsafe {
        Hook::new(&device.cast::<ID3D12Device5>()?, |table| {
            let table = &mut table.base__.base__.base__.base__;
            table.CreatePipelineLibrary = create_library;
            let table = &mut table.base__;
            REAL.get_or_init(|| {
                (table.CreateGraphicsPipelineState, table.CreateComputePipelineState)
            });
            table.CreateGraphicsPipelineState = compile_graphics;
            table.CreateComputePipelineState = compile_compute;
        })
    })
}

macro_rules! counted {
    ($name:ident, $desc:ty, $real:tt) => {
        unsafe extern "system" fn $name(
            this: *mut c_void,
            desc: *const $desc,
            iid: *const GUID,
            out: *mut *mut c_void,
        ) -> HRESULT {
            driver().compiles += 1;
            let failure = driver().compile_failure;
            // SAFETY: the arguments are passed on as they came.
            failure.unwrap_or_else(|| unsafe { (REAL.get().unwrap().$real)(this, desc, iid, out) })
        }
    };
}
counted!(compile_graphics, D3D12_GRAPHICS_PIPELINE_STATE_DESC, 0);
counted!(compile_compute, D3D12_COMPUTE_PIPELINE_STATE_DESC, 1);

/// A blob is the driver's version, and then a name on each line.
unsafe extern "system" fn create_library(
    device: *mut c_void,
    blob: *const c_void,
    length: usize,
    iid: *const GUID,
    out: *mut *mut c_void,
) -> HRESULT {
    let blob: &[u8] = match length {
        0 => &[],
        // SAFETY: the caller must keep the blob for as long as the library.
        _ => unsafe { slice::from_raw_parts(blob.cast(), length) },
    };
    let names = match blob.split_first().map(|(&version, names)| (version, str::from_utf8(names))) {
        None => "",
        Some((version, _)) if version != driver().version => {
            return D3D12_ERROR_DRIVER_VERSION_MISMATCH;
        }
        Some((_, Ok(names))) => names,
        Some((_, Err(_))) => return E_INVALIDARG,
    };
    let names = Mutex::new(names.lines().map(str::to_owned).collect());
    let library: IUnknown =
        Library { device: device as usize, blob, copy: blob.to_vec(), names }.into();
    // SAFETY: the arguments are passed on as they came.
    unsafe { library.query(iid, out) }
}

#[implement(ID3D12PipelineLibrary)]
struct Library {
    device: usize,
    blob: &'static [u8],
    copy: Vec<u8>,
    names: Mutex<BTreeSet<String>>,
}

/// A panic would only become an error of the pipeline's, which the library is meant to hide.
fn require(holds: bool, rule: &str) {
    if !holds {
        eprintln!("a rule of pipeline libraries was broken: {rule}");
        process::abort();
    }
}

impl Library {
    fn load(&self, name: &PCWSTR, create: impl FnOnce(*mut c_void) -> HRESULT) -> Result<()> {
        require(self.blob == self.copy, "the blob must outlive the library");
        // SAFETY: a name is a terminated string.
        let name = unsafe { name.to_string() }?;
        require(
            driver().loading.insert(name.clone()),
            "one pipeline is loaded by one thread at a time",
        );
        thread::sleep(Duration::from_millis(20));
        let is_stored = self.names.lock().unwrap().contains(&name);
        driver().loads += u32::from(is_stored);
        driver().loading.remove(&name);
        if is_stored { create(self.device as *mut c_void) } else { E_INVALIDARG }.ok()
    }

    fn serialized(&self) -> Vec<u8> {
        let names =
            self.names.lock().unwrap().iter().flat_map(|name| [name, "\n"]).collect::<String>();
        [&[driver().version], names.as_bytes()].concat()
    }
}

impl Drop for Library {
    fn drop(&mut self) {
        require(self.blob == self.copy, "the blob must outlive the library");
    }
}

impl ID3D12PipelineLibrary_Impl for Library_Impl {
    fn StorePipeline(&self, name: &PCWSTR, _: Ref<ID3D12PipelineState>) -> Result<()> {
        // SAFETY: a name is a terminated string.
        let name = unsafe { name.to_string() }?;
        let is_refused = driver().refuses_stores;
        if !is_refused && self.names.lock().unwrap().insert(name) {
            Ok(())
        } else {
            Err(E_INVALIDARG.into())
        }
    }

    fn LoadGraphicsPipeline(
        &self,
        name: &PCWSTR,
        desc: *const D3D12_GRAPHICS_PIPELINE_STATE_DESC,
        iid: *const GUID,
        out: *mut *mut c_void,
    ) -> Result<()> {
        // SAFETY: the arguments are passed on as they came.
        self.load(name, |device| unsafe { (REAL.get().unwrap().0)(device, desc, iid, out) })
    }

    fn LoadComputePipeline(
        &self,
        name: &PCWSTR,
        desc: *const D3D12_COMPUTE_PIPELINE_STATE_DESC,
        iid: *const GUID,
        out: *mut *mut c_void,
    ) -> Result<()> {
        // SAFETY: as above.
        self.load(name, |device| unsafe { (REAL.get().unwrap().1)(device, desc, iid, out) })
    }

    fn GetSerializedSize(&self) -> usize {
        let size = self.serialized().len();
        // Leaves time for a store that should have waited.
        thread::sleep(Duration::from_millis(20));
        size
    }

    fn Serialize(&self, data: *mut c_void, size: usize) -> Result<()> {
        let blob = self.serialized();
        require(blob.len() <= size, "nothing is stored between measuring and serialising");
        // SAFETY: the caller has that much room.
        unsafe { data.copy_from(blob.as_ptr().cast(), blob.len()) };
        Ok(())
    }
}

impl ID3D12DeviceChild_Impl for Library_Impl {
    fn GetDevice(&self, _: *const GUID, _: *mut *mut c_void) -> Result<()> {
        Err(E_NOTIMPL.into())
    }
}

impl ID3D12Object_Impl for Library_Impl {
    fn GetPrivateData(&self, _: *const GUID, _: *mut u32, _: *mut c_void) -> Result<()> {
        Err(E_NOTIMPL.into())
    }

    fn SetPrivateData(&self, _: *const GUID, _: u32, _: *const c_void) -> Result<()> {
        Err(E_NOTIMPL.into())
    }

    fn SetPrivateDataInterface(&self, _: *const GUID, _: Ref<IUnknown>) -> Result<()> {
        Err(E_NOTIMPL.into())
    }

    fn SetName(&self, _: &PCWSTR) -> Result<()> {
        Err(E_NOTIMPL.into())
    }
}

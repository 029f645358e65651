//! Microsoft's compiler, loaded when it is first needed.

use std::ffi::{OsString, c_void};
use std::sync::OnceLock;
use std::{env, ptr, slice, thread};

use windows::Win32::Foundation::{E_POINTER, ERROR_FILE_NOT_FOUND};
use windows::Win32::Graphics::Direct3D::Dxc::*;
use windows::core::{GUID, HRESULT, HSTRING, Interface, PCWSTR, implement};

use super::entry_points;
use crate::desc::ShaderStage;
use crate::shader::dxil::{CompileFailure, HlslCompiler, HlslSource};

const VARIABLE: &str = "KILN_DXC";

/// naga and DXC recurse over expressions, and a worker's stack is small. Only the pages that are
/// touched are paid for.
const STACK_BYTES: usize = 256 << 20;

/// The minor Shader Models to try, each with whether 16-bit types are on. Those come last, since
/// they change what `half` means. The first that compiles runs on the most devices.
const MODELS: [(u8, bool); 5] = [(0, false), (5, false), (6, false), (2, true), (6, true)];

type CreateInstance = unsafe extern "system" fn(&GUID, &GUID, &mut *mut c_void) -> HRESULT;

/// Compiles a shader cache's HLSL.
pub(super) struct Dxc;

impl HlslCompiler for Dxc {
    fn compile(&self, source: &HlslSource) -> Result<Vec<Vec<u8>>, CompileFailure> {
        let &(path, text) = source.files.first().unwrap_or(&("", ""));
        let mut arguments = vec![path.to_owned()];
        for (flag, values) in [("-I", &source.search_folders[..]), ("-D", source.defines)] {
            arguments.extend(values.iter().flat_map(|value| [flag.to_owned(), value.clone()]));
        }
        on_large_stack(|| {
            let files = source.files.iter().map(|&(path, text)| (path.into(), text.into()));
            let session = Session::new(files.collect())?;
            let preprocessed;
            let entries = match source.stage {
                Some(stage) => vec![(stage, "main")],
                None => {
                    let bytes = session.run(text, &arguments, &["-P", "-Fi", "preprocessed"])?;
                    preprocessed = String::from_utf8_lossy(&bytes).into_owned();
                    entry_points::marked(&preprocessed).map_err(unknown_stage)?
                }
            };
            if entries.is_empty() {
                let problem = "no function is marked with [shader(\"...\")]";
                return Err(CompileFailure::Rejected(problem.to_owned()));
            }
            entries.into_iter().map(|it| session.compile(text, &arguments, it, false)).collect()
        })
    }
}

fn unknown_stage(stage: impl std::fmt::Display) -> CompileFailure {
    CompileFailure::Rejected(format!("Kiln has no {stage} stage on Direct3D 12"))
}

/// Runs `work` on a thread of its own, where a panic is only a failure.
pub(super) fn on_large_stack<T: Send>(
    work: impl FnOnce() -> Result<T, CompileFailure> + Send,
) -> Result<T, CompileFailure> {
    thread::scope(|scope| {
        let builder = thread::Builder::new().name("kiln-dxc".into()).stack_size(STACK_BYTES);
        let thread = builder.spawn_scoped(scope, work).map_err(unavailable)?;
        thread.join().unwrap_or_else(|_| Err(CompileFailure::Rejected("naga panicked".into())))
    })
}

/// A compiler for one thread.
pub(super) struct Session {
    compiler: IDxcCompiler3,
    includes: IDxcIncludeHandler,
}

impl Session {
    /// `files` are the paths and texts that may be included.
    pub(super) fn new(files: Vec<(String, String)>) -> Result<Self, CompileFailure> {
        let includes = Includes { utils: create(&CLSID_DxcLibrary)?, files };
        Ok(Self { compiler: create(&CLSID_DxcCompiler)?, includes: includes.into() })
    }

    /// One entry point, for the lowest Shader Model that has all it uses.
    pub(super) fn compile(
        &self,
        text: &str,
        arguments: &[String],
        (stage, entry_point): (ShaderStage, &str),
        needs_16_bit_types: bool,
    ) -> Result<Vec<u8>, CompileFailure> {
        let prefix = match stage {
            ShaderStage::Vertex => "vs",
            ShaderStage::TessControl => "hs",
            ShaderStage::TessEvaluation => "ds",
            ShaderStage::Geometry => "gs",
            ShaderStage::Fragment => "ps",
            ShaderStage::Compute => "cs",
            other => return Err(unknown_stage(other)),
        };
        let mut outcome = Err(unknown_stage(stage));
        for (minor, has_16_bit_types) in MODELS.into_iter().filter(|it| it.1 >= needs_16_bit_types)
        {
            let profile = format!("{prefix}_6_{minor}");
            let mut options = vec!["-E", entry_point, "-T", &profile];
            options.extend(has_16_bit_types.then_some("-enable-16bit-types"));
            outcome = self.run(text, arguments, &options);
            if !matches!(outcome, Err(CompileFailure::Rejected(_))) {
                break;
            }
        }
        outcome
    }

    fn run(
        &self,
        text: &str,
        arguments: &[String],
        more: &[&str],
    ) -> Result<Vec<u8>, CompileFailure> {
        let all = arguments.iter().map(String::as_str).chain(more.iter().copied());
        let wide = Vec::from_iter(all.map(HSTRING::from));
        let pointers = Vec::from_iter(wide.iter().map(|argument| PCWSTR(argument.as_ptr())));
        let source =
            DxcBuffer { Ptr: text.as_ptr().cast(), Size: text.len(), Encoding: DXC_CP_UTF8.0 };
        // SAFETY: the text and the arguments outlive the call, and the rest only reads its result.
        let outcome = unsafe {
            self.compiler.Compile(&source, Some(&pointers), &self.includes).and_then(
                |it: IDxcResult| {
                    Ok(match it.GetStatus()?.is_ok() {
                        true => Ok(bytes(&it.GetResult()?)),
                        false => Err(bytes(&it.GetErrorBuffer()?.into())),
                    })
                },
            )
        };
        outcome.map_err(unavailable)?.map_err(|log| {
            CompileFailure::Rejected(
                String::from_utf8_lossy(&log).trim_end_matches('\0').to_owned(),
            )
        })
    }
}

/// Serves includes from memory. A file from elsewhere could change without the cache's knowing.
#[implement(IDxcIncludeHandler)]
struct Includes {
    utils: IDxcUtils,
    files: Vec<(String, String)>,
}

impl IDxcIncludeHandler_Impl for Includes_Impl {
    fn LoadSource(&self, name: &PCWSTR) -> windows::core::Result<IDxcBlob> {
        // SAFETY: DXC passes a terminated string.
        let name = String::from_utf16_lossy(unsafe { name.as_wide() });
        let path = HlslSource::normalize(&name);
        let file = self.files.iter().find(|file| file.0 == path);
        let (_, text) = file.ok_or(ERROR_FILE_NOT_FOUND.to_hresult())?;
        // SAFETY: it copies the text, whose length Kiln's limits keep within 32 bits.
        let blob =
            unsafe { self.utils.CreateBlob(text.as_ptr().cast(), text.len() as u32, DXC_CP_UTF8) };
        Ok(blob?.into())
    }
}

fn bytes(blob: &IDxcBlob) -> Vec<u8> {
    // SAFETY: a blob that is not empty owns that many bytes at that address.
    unsafe {
        match blob.GetBufferSize() {
            0 => Vec::new(),
            size => slice::from_raw_parts(blob.GetBufferPointer().cast(), size).to_vec(),
        }
    }
}

fn create<T: Interface>(class: &GUID) -> Result<T, CompileFailure> {
    let mut object = ptr::null_mut();
    // SAFETY: this is the function's signature.
    unsafe { load()?(class, &T::IID, &mut object) }.ok().map_err(unavailable)?;
    if object.is_null() {
        return Err(unavailable(E_POINTER));
    }
    // SAFETY: it is a new reference to the interface that was asked for.
    Ok(unsafe { T::from_raw(object) })
}

/// A failure is not remembered, so that DXC can be installed while a program runs.
fn load() -> Result<CreateInstance, CompileFailure> {
    static LOADED: OnceLock<(CreateInstance, libloading::Library)> = OnceLock::new();
    if let Some(&(function, _)) = LOADED.get() {
        return Ok(function);
    }
    let path = env::var_os(VARIABLE).unwrap_or_else(|| OsString::from("dxcompiler.dll"));
    // SAFETY: the file is trusted to be DXC, and is never unloaded once its function is in use.
    let loaded = unsafe {
        libloading::Library::new(&path).and_then(|it| Ok((*it.get(b"DxcCreateInstance")?, it)))
    };
    let loaded = loaded.map_err(|error| {
        CompileFailure::Unavailable(format!(
            "it was not compiled ahead of time (see `kiln compile --backend d3d12`), and {} cannot \
             be loaded ({error}); put Microsoft's DXC beside the program, or name it in {VARIABLE}",
            path.display()
        ))
    })?;
    Ok(LOADED.get_or_init(|| loaded).0)
}

fn unavailable(error: impl std::fmt::Display) -> CompileFailure {
    CompileFailure::Unavailable(format!("DXC could not be run: {error}"))
}

//! A manifest as bytes: a run of postcard records, each naming only those before it.

use std::fmt::Display;

use ahash::AHashMap;
use indexmap::IndexSet;
use serde::{Deserialize, Serialize};

use super::version_1::KeyV1;
use crate::desc::{ComputeKey, GraphicsKey, ShaderStage, Slot, YcbcrConversion};
use crate::error::Error;
use crate::key::{PipelineKey, ProgramCode};
use crate::shader::store::FileFormat;
use crate::shader::{Module, ShaderProgram};

type Result<T, E = Error> = std::result::Result<T, E>;

/// Each pipeline once, in order.
pub(super) type Keys = IndexSet<PipelineKey, ahash::RandomState>;

/// The lists of a manifest, in the order that they are written: a full file loses the last first.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) enum List {
    /// With the state that some Vulkan device bakes.
    Baseline,
    /// With what Direct3D 12 bakes as well.
    Detailed,
    /// What was bound often, with all its state.
    Hot,
}

/// By [`List`].
pub(super) type Lists = [Keys; 3];

pub(super) const MAX_PIPELINES: usize = 100_000;
pub(super) const MAX_BYTES: u64 = 256 << 20;

/// A version only adds kinds of record, so one reader serves them all.
pub(super) const FORMAT: FileFormat = FileFormat::new("manifest", 2, MAX_BYTES).also_reading(1);

/// A record is decoded from at most this much input, which bounds what a count in it can allocate.
const MAX_RECORD_BYTES: usize = 16 << 10;
/// The memory that keys and programs may take. A few bytes can link a large module once more, so
/// the file's size does not bound it.
const MAX_DECODED_BYTES: usize = 256 << 20;
const MAX_NAME_BYTES: usize = 1024;

/// Modules and programs are numbered in the order of their records.
#[derive(Serialize, Deserialize)]
pub(super) enum Record<'a> {
    /// The SPIR-V follows the record.
    Module {
        stage: ShaderStage,
        entry_point: &'a str,
        bytes: u32,
    },
    Program {
        name: &'a str,
        modules: Vec<u32>,
        ycbcr: Vec<(u32, u32, YcbcrConversion)>,
    },
    /// Only read: it is version 1's form of a `Baseline` key.
    GraphicsV1(KeyV1),
    Compute(ComputeKey<u32>),
    /// Since version 2.
    Graphics(List, GraphicsKey<u32>),
}

pub(super) fn unusable(reason: impl Display) -> Error {
    Error::Manifest { reason: reason.to_string() }
}

pub(super) fn encode(lists: &Lists) -> Result<Vec<u8>> {
    check_count(lists[List::Baseline as usize].len())?;
    let mut writer = Writer::default();
    entries(lists).try_for_each(|(list, key)| writer.key(list, key))?;
    Ok(writer.bytes)
}

/// As many of the first pipelines as fit in a file, and in `max_bytes`.
pub(super) fn encode_within(lists: &Lists, max_bytes: u64) -> Vec<u8> {
    let mut writer = Writer::default();
    for (list, key) in entries(lists) {
        let before = writer.bytes.len();
        if let Err(error) = writer.key(list, key) {
            tracing::warn!("leaving {key} out of the manifest: {error}");
        }
        if writer.bytes.len() as u64 > max_bytes.min(MAX_BYTES) {
            writer.bytes.truncate(before);
            break;
        }
    }
    writer.bytes
}

fn entries(lists: &Lists) -> impl Iterator<Item = (List, &PipelineKey)> {
    let named = [List::Baseline, List::Detailed, List::Hot].into_iter().zip(lists);
    named.flat_map(|(list, keys)| keys.iter().take(MAX_PIPELINES).map(move |key| (list, key)))
}

fn check_count(pipelines: usize) -> Result<()> {
    if pipelines > MAX_PIPELINES {
        return Err(unusable(format_args!("it lists more than {} pipelines", MAX_PIPELINES)));
    }
    Ok(())
}

#[derive(Default)]
struct Writer {
    bytes: Vec<u8>,
    modules: AHashMap<Module, u32>,
    programs: AHashMap<ProgramCode, u32>,
}

impl Writer {
    fn key(&mut self, list: List, key: &PipelineKey) -> Result<()> {
        let program = self.program(key.program())?;
        self.record(&match key {
            PipelineKey::Graphics(key) => Record::Graphics(list, key.with_program(program)),
            PipelineKey::Compute(key) => Record::Compute(key.with_program(program)),
        })
    }

    fn program(&mut self, code: &ProgramCode) -> Result<u32> {
        if let Some(&index) = self.programs.get(code) {
            return Ok(index);
        }
        let modules =
            code.shader.modules().iter().map(|m| self.module(m)).collect::<Result<_>>()?;
        let ycbcr =
            code.ycbcr.iter().map(|&(slot, it)| (slot.group(), slot.binding(), it)).collect();
        let name = code.shader.name();
        self.record(&Record::Program {
            name: &name[..name.floor_char_boundary(MAX_NAME_BYTES)],
            modules,
            ycbcr,
        })?;
        let index = self.programs.len() as u32;
        Ok(*self.programs.entry(code.clone()).or_insert(index))
    }

    fn module(&mut self, module: &Module) -> Result<u32> {
        if let Some(&index) = self.modules.get(module) {
            return Ok(index);
        }
        let (stage, entry_point, spirv) = (module.stage(), module.entry_point(), module.to_bytes());
        self.record(&Record::Module { stage, entry_point, bytes: spirv.len() as u32 })?;
        self.bytes.extend(spirv);
        let index = self.modules.len() as u32;
        Ok(*self.modules.entry(module.clone()).or_insert(index))
    }

    fn record(&mut self, record: &Record<'_>) -> Result<()> {
        let bytes = postcard::to_allocvec(record).map_err(unusable)?;
        if bytes.len() > MAX_RECORD_BYTES {
            return Err(unusable(format_args!(
                "a record takes more than {MAX_RECORD_BYTES} bytes"
            )));
        }
        self.bytes.extend(bytes);
        Ok(())
    }
}

/// Each key is checked only when it is warmed, as a description.
pub(super) fn decode(bytes: &[u8]) -> Result<Lists> {
    decode_within(bytes, MAX_DECODED_BYTES)
}

pub(super) fn decode_within(mut bytes: &[u8], max_memory: usize) -> Result<Lists> {
    let mut reader = Reader::default();
    while !bytes.is_empty() {
        let window = &bytes[..bytes.len().min(MAX_RECORD_BYTES)];
        let (record, unread) = postcard::take_from_bytes(window).map_err(unusable)?;
        bytes = &bytes[window.len() - unread.len()..];
        reader.record(record, &mut bytes)?;

        let Reader { lists, modules, programs, memory } = &reader;
        let module_sets = modules.len() / ShaderStage::ALL.len();
        check_count(lists.iter().map(Keys::len).fold(programs.len().max(module_sets), usize::max))?;
        if *memory > max_memory {
            return Err(unusable(format_args!("it unpacks to more than {max_memory} bytes")));
        }
    }
    Ok(reader.lists)
}

#[derive(Default)]
struct Reader {
    lists: Lists,
    modules: Vec<Module>,
    programs: Vec<ProgramCode>,
    /// Roughly what the programs and keys take.
    memory: usize,
}

impl Reader {
    fn record(&mut self, record: Record<'_>, rest: &mut &[u8]) -> Result<()> {
        match record {
            Record::Module { stage, entry_point, bytes } => {
                let spirv = rest.split_off(..bytes as usize);
                let spirv = spirv.ok_or_else(|| unusable("a module is cut short"))?;
                let mut offered = Module::from_bytes(spirv).map_err(unusable)?.into_iter();
                let module = offered.find(|m| m.stage() == stage && m.entry_point() == entry_point);
                self.modules
                    .push(module.ok_or_else(|| unusable("a module lacks its entry point"))?);
            }
            Record::Program { name, modules, ycbcr } => {
                let modules = modules.into_iter().map(|index| earlier(&self.modules, index));
                let modules = modules.collect::<Result<_>>()?;
                let shader = ShaderProgram::link(name, modules).map_err(unusable)?;
                self.memory += reflection_bytes(&shader) + size_of_val(&*ycbcr);
                let ycbcr =
                    ycbcr.into_iter().map(|(group, binding, it)| (Slot::new(group, binding), it));
                self.programs.push(ProgramCode { shader, ycbcr: ycbcr.collect() });
            }
            Record::GraphicsV1(key) => {
                self.record(
                    Record::Graphics(List::Baseline, key.upgrade().map_err(unusable)?),
                    rest,
                )?;
            }
            Record::Graphics(list, key) => {
                let layouts = &*key.vertex_buffers;
                let attributes = layouts.iter().map(|layout| size_of_val(&*layout.attributes));
                self.memory += size_of_val(layouts) + attributes.sum::<usize>();
                self.memory += size_of::<PipelineKey>() + size_of_val(&*key.constants);
                let program = earlier(&self.programs, key.program)?;
                self.lists[list as usize].insert(PipelineKey::Graphics(key.with_program(program)));
            }
            Record::Compute(key) => {
                self.memory += size_of::<PipelineKey>() + size_of_val(&*key.constants);
                let program = earlier(&self.programs, key.program)?;
                self.lists[List::Baseline as usize]
                    .insert(PipelineKey::Compute(key.with_program(program)));
            }
        }
        Ok(())
    }
}

/// What each program that uses a module copies from it, in linking and again in warming.
fn reflection_bytes(shader: &ShaderProgram) -> usize {
    let variables = shader.vertex_inputs().iter().chain(shader.fragment_outputs());
    let names = (shader.bindings().iter().flat_map(|binding| &binding.names))
        .chain(shader.constants().iter().map(|constant| &constant.name))
        .chain(variables.map(|variable| &variable.name));
    shader.name().len()
        + size_of_val(shader.bindings())
        + size_of_val(shader.constants())
        + size_of_val(shader.requirements())
        + names.map(|name| size_of::<String>() + name.len()).sum::<usize>()
}

fn earlier<T: Clone>(records: &[T], index: u32) -> Result<T> {
    records
        .get(index as usize)
        .cloned()
        .ok_or_else(|| unusable("a record names one that is missing"))
}

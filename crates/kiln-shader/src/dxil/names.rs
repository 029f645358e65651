//! The names of an entry point and its resources, which DXIL keeps only in LLVM's metadata.

use std::collections::HashMap;

use super::bitcode::{self, Record};
use super::container::Fields;
use super::resource::RegisterClass;

// The codes of metadata records.
const STRING: u64 = 1;
const NODE: u64 = 3;
const NAME: u64 = 4;
const DISTINCT_NODE: u64 = 5;
const KIND: u64 = 6;
const NAMED_NODE: u64 = 10;

/// Longer names are cut. Many resources can share one, which would multiply a file's size.
const MAX_NAME_BYTES: usize = 1024;

#[derive(Default)]
pub(super) struct Names {
    /// By id.
    records: Vec<Record>,
    /// The id of each named node's first operand.
    roots: HashMap<String, u64>,
}

impl Names {
    /// Reads a part that holds a program.
    pub(super) fn read(program: Fields) -> Option<Self> {
        // The offset counts from the third field.
        let [_version, _size, _magic, _dxil_version, offset, size] = program.first()?;
        let mut names = Self::default();
        let mut name = String::new();
        for record in bitcode::metadata(program.at(8)?.at(offset)?.take(size)?.0)? {
            match record[..] {
                [NAME, ..] => name = text(&record[1..]),
                [NAMED_NODE, first, ..] => _ = names.roots.insert(std::mem::take(&mut name), first),
                [KIND | NAMED_NODE, ..] => {}
                _ => names.records.push(record),
            }
        }
        Some(names)
    }

    pub(super) fn entry_point(&self) -> Option<String> {
        self.string(self.operand(*self.roots.get("dx.entryPoints")?, 1)?)
    }

    /// The name of the resource at `index` among those of its class.
    pub(super) fn resource(&self, class: RegisterClass, index: usize) -> Option<String> {
        let list = match class {
            RegisterClass::ShaderResource => 0,
            RegisterClass::UnorderedAccess => 1,
            RegisterClass::ConstantBuffer => 2,
            RegisterClass::Sampler => 3,
        };
        let list = self.operand(*self.roots.get("dx.resources")?, list)?;
        self.string(self.operand(self.operand(list, index)?, 2)?)
    }

    fn operand(&self, node: u64, index: usize) -> Option<u64> {
        match self.records.get(usize::try_from(node).ok()?)?.split_first()? {
            // Zero stands for no operand.
            (&(NODE | DISTINCT_NODE), operands) => operands.get(index)?.checked_sub(1),
            _ => None,
        }
    }

    fn string(&self, id: u64) -> Option<String> {
        let (&code, characters) = self.records.get(usize::try_from(id).ok()?)?.split_first()?;
        (code == STRING).then(|| text(characters))
    }
}

fn text(characters: &[u64]) -> String {
    let bytes = characters.iter().map(|&it| it as u8).take_while(|&byte| byte != 0);
    String::from_utf8_lossy(&Vec::from_iter(bytes.take(MAX_NAME_BYTES))).into_owned()
}

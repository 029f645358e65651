//! Small changes to a module.

use std::collections::{BTreeSet, HashMap};

use spirv::{Capability, Decoration, Op};

use super::{
    declarations::Declarations,
    instruction::{HEADER_WORDS, ID_BOUND, Instruction, Parsed, instructions},
};

/// Collects edits against a module that stays readable as it was.
pub(crate) struct Editor<'a> {
    pub(crate) instructions: &'a [Instruction<'a>],
    pub(crate) module: &'a Declarations<'a>,
    next_id: u32,
    capabilities: BTreeSet<Capability>,
    extensions: BTreeSet<&'static str>,
    notes: Vec<u32>,
    annotations: Vec<u32>,
    /// What takes the place of the instruction at an index.
    replacements: HashMap<usize, Vec<u32>>,
    /// What comes before the instruction at an index.
    insertions: HashMap<usize, Vec<u32>>,
    appended: Vec<u32>,
}

impl Editor<'_> {
    /// `words` with the changes that `change` asks for.
    pub(crate) fn edit(
        words: &[u32],
        change: impl FnOnce(&mut Editor) -> Parsed<()>,
    ) -> Parsed<Vec<u32>> {
        let instructions = instructions(words)?;
        let mut editor = Editor {
            instructions: &instructions,
            module: &Declarations::new(&instructions)?,
            next_id: words[ID_BOUND],
            capabilities: BTreeSet::new(),
            extensions: BTreeSet::new(),
            notes: Vec::new(),
            annotations: Vec::new(),
            replacements: HashMap::new(),
            insertions: HashMap::new(),
            appended: Vec::new(),
        };
        change(&mut editor)?;
        Ok(editor.finish(words))
    }

    /// Puts an instruction in place of the one at `index`, after any already put there.
    pub(crate) fn put(&mut self, index: usize, op: Op, operands: &[u32]) {
        encode(self.replacements.entry(index).or_default(), op, operands);
    }

    pub(crate) fn remove(&mut self, index: usize) {
        self.replacements.entry(index).or_default();
    }

    fn finish(mut self, original: &[u32]) -> Vec<u32> {
        let (header, mut rest) = original.split_at(HEADER_WORDS);
        let mut words = header.to_vec();
        words[ID_BOUND] = self.next_id;
        for &capability in &self.capabilities {
            encode(&mut words, Op::Capability, &[capability as u32]);
        }
        for (index, instruction) in self.instructions.iter().enumerate() {
            // The sections run: capabilities, extensions, ..., notes, annotations, types.
            if instruction.op != Op::Capability {
                for name in std::mem::take(&mut self.extensions) {
                    encode(&mut words, Op::Extension, &string(name));
                }
            }
            if instruction.op.is_annotation() || instruction.op.is_type() {
                words.append(&mut self.notes);
            }
            if instruction.op.is_type() {
                words.append(&mut self.annotations);
            }
            words.extend(self.insertions.get(&index).into_iter().flatten());
            // The original words, since the opcode may be one that Kiln does not know.
            let unchanged;
            (unchanged, rest) = rest.split_at(1 + instruction.operands.len());
            words.extend(self.replacements.get(&index).map_or(unchanged, Vec::as_slice));
        }
        words.append(&mut self.appended);
        words
    }
}

/// Additions, which only naga's output needs.
#[cfg_attr(not(feature = "wgsl"), expect(dead_code, reason = "they serve the WGSL compiler"))]
impl Editor<'_> {
    pub(crate) fn new_id(&mut self) -> u32 {
        self.next_id += 1;
        self.next_id - 1
    }

    pub(crate) fn require(&mut self, capability: Capability, extension: &'static str) {
        if !self.module.capabilities.contains(&(capability as u32)) {
            self.capabilities.insert(capability);
        }
        if !self.module.extensions.iter().any(|declared| declared == extension) {
            self.extensions.insert(extension);
        }
    }

    /// Adds an `OpModuleProcessed`, which drivers ignore.
    pub(crate) fn note(&mut self, text: &str) {
        encode(&mut self.notes, Op::ModuleProcessed, &string(text));
    }

    pub(crate) fn decorate(&mut self, id: u32, decoration: Decoration, operands: &[u32]) {
        let operands = [&[id, decoration as u32], operands].concat();
        encode(&mut self.annotations, Op::Decorate, &operands);
    }

    /// Adds an instruction before the one at `index`, after any already added there.
    pub(crate) fn insert(&mut self, index: usize, op: Op, operands: &[u32]) {
        encode(self.insertions.entry(index).or_default(), op, operands);
    }

    /// Adds an instruction after the last function.
    pub(crate) fn append(&mut self, op: Op, operands: &[u32]) {
        encode(&mut self.appended, op, operands);
    }
}

fn encode(words: &mut Vec<u32>, op: Op, operands: &[u32]) {
    words.push((operands.len() as u32 + 1) << 16 | op as u32);
    words.extend(operands);
}

/// A string as operands: ended by NUL and padded to a whole word.
fn string(text: &str) -> Vec<u32> {
    let padded = [text.as_bytes(), &[0; 4]].concat();
    padded.as_chunks().0.iter().copied().map(u32::from_le_bytes).collect()
}

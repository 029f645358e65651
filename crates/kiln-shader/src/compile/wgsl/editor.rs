//! Small changes to the SPIR-V that naga wrote.

use std::collections::{BTreeSet, HashMap};

use spirv::{Capability, Decoration, Op};

use crate::reflect::{
    binary::{self, HEADER_WORDS, Instruction, Parsed},
    declarations::Declarations,
};

/// The header word that is above every id.
const ID_BOUND: usize = 3;

/// Collects edits against a module that stays readable as it was.
pub(super) struct Editor<'a> {
    pub(super) instructions: &'a [Instruction<'a>],
    pub(super) module: &'a Declarations<'a>,
    next_id: u32,
    capabilities: BTreeSet<Capability>,
    extensions: BTreeSet<&'static str>,
    annotations: Vec<u32>,
    /// What takes the place of the instruction at an index.
    replacements: HashMap<usize, Vec<u32>>,
}

impl Editor<'_> {
    /// `words` with the changes that `change` asks for.
    pub(super) fn edit(
        words: &[u32],
        change: impl FnOnce(&mut Editor) -> Parsed<()>,
    ) -> Parsed<Vec<u32>> {
        let instructions = binary::instructions(words)?;
        let mut editor = Editor {
            instructions: &instructions,
            module: &Declarations::new(&instructions)?,
            next_id: words[ID_BOUND],
            capabilities: BTreeSet::new(),
            extensions: BTreeSet::new(),
            annotations: Vec::new(),
            replacements: HashMap::new(),
        };
        change(&mut editor)?;
        Ok(editor.finish(&words[..HEADER_WORDS]))
    }

    pub(super) fn new_id(&mut self) -> u32 {
        self.next_id += 1;
        self.next_id - 1
    }

    pub(super) fn require(&mut self, capability: Capability, extension: &'static str) {
        self.capabilities.insert(capability);
        if !self.module.extensions.iter().any(|declared| declared == extension) {
            self.extensions.insert(extension);
        }
    }

    pub(super) fn decorate(&mut self, id: u32, decoration: Decoration, operands: &[u32]) {
        let operands = [&[id, decoration as u32], operands].concat();
        encode(&mut self.annotations, Op::Decorate, &operands);
    }

    /// Puts an instruction in place of the one at `index`, after any already put there.
    pub(super) fn put(&mut self, index: usize, op: Op, operands: &[u32]) {
        encode(self.replacements.entry(index).or_default(), op, operands);
    }

    fn finish(mut self, header: &[u32]) -> Vec<u32> {
        let mut words = header.to_vec();
        words[ID_BOUND] = self.next_id;
        for &capability in &self.capabilities {
            encode(&mut words, Op::Capability, &[capability as u32]);
        }
        for (index, instruction) in self.instructions.iter().enumerate() {
            // Extensions follow capabilities, and annotations come just before the first type.
            if instruction.op == Op::ExtInstImport {
                for name in std::mem::take(&mut self.extensions) {
                    encode(&mut words, Op::Extension, &string(name));
                }
            } else if instruction.op.is_type() {
                words.append(&mut self.annotations);
            }
            match self.replacements.get(&index) {
                Some(replacement) => words.extend(replacement),
                None => encode(&mut words, instruction.op, instruction.operands),
            }
        }
        words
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

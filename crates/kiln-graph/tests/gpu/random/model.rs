//! A random frame as plain data, and what it computes, worked out without the graph.

use std::collections::BTreeMap;

use fastrand::Rng;

/// The side of every texture's largest mip.
pub(super) const SIDE: u32 = 8;
/// The words in every buffer.
pub(super) const WORDS: usize = (SIDE * SIDE) as usize;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Origin {
    Transient,
    Imported,
    Persistent,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Resource {
    pub origin: Origin,
    /// Mips and layers, if it is a texture.
    pub texture: Option<(u32, u32)>,
}

/// A buffer, or one mip of one layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Subresource {
    pub resource: usize,
    pub mip: u32,
    pub layer: u32,
}

impl Subresource {
    pub(super) fn side(self) -> u32 {
        SIDE >> self.mip
    }

    fn len(self) -> usize {
        self.side().pow(2) as usize
    }
}

/// What shaders make each word from.
#[derive(Clone, Copy, Debug)]
pub(super) struct Inputs {
    pub texture: Subresource,
    pub buffer: Subresource,
    pub salt: u32,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Op {
    /// Draws the first `rows` rows, over a clear value or over what was there.
    Draw {
        inputs: Inputs,
        to: Subresource,
        clear: Option<u16>,
        rows: u32,
    },
    /// Writes a texture, or adds to a buffer.
    Dispatch {
        inputs: Inputs,
        to: Subresource,
    },
    Copy {
        from: Subresource,
        to: Subresource,
    },
    Fill {
        to: Subresource,
        value: u16,
    },
    Read(Subresource),
}

pub(super) struct Frame {
    pub resources: Vec<Resource>,
    pub ops: Vec<Op>,
}

pub(super) type Memory = BTreeMap<Subresource, Vec<u32>>;

impl Frame {
    pub(super) fn random(rng: &mut Rng) -> Self {
        let resource = |index| Resource {
            // The first two give every op something to read.
            origin: match rng.u8(..if index < 2 { 2 } else { 10 }) {
                0 => Origin::Imported,
                1 => Origin::Persistent,
                _ => Origin::Transient,
            },
            texture: (index % 3 != 1).then(|| (rng.u32(1..3), rng.u32(1..3))),
        };
        let mut frame = Self { resources: (0..14).map(resource).collect(), ops: Vec::new() };
        let mut written: Vec<_> =
            frame.subresources().filter(|&at| frame.is_external(at)).collect();
        let externals = written.clone();
        while frame.ops.len() < 40 {
            let Some(op) = frame.random_op(rng, &written) else { continue };
            frame.ops.push(op);
            if let Op::Draw { to, .. }
            | Op::Dispatch { to, .. }
            | Op::Copy { to, .. }
            | Op::Fill { to, .. } = op
            {
                written.retain(|&at| at != to);
                written.push(to);
            }
        }
        frame.ops.extend(externals.into_iter().chain(written.pop()).map(Op::Read));
        frame
    }

    /// `written` has the latest last. Favouring those makes long chains and short lifetimes.
    fn random_op(&self, rng: &mut Rng, written: &[Subresource]) -> Option<Op> {
        let mut recent = |suits: &dyn Fn(Subresource) -> bool| {
            let candidates = written.iter().rev().copied().filter(|&at| suits(at));
            rng.choice(candidates.take(2).collect::<Vec<_>>())
        };
        let (texture, buffer) =
            (recent(&|c| self.is_texture(c))?, recent(&|c| !self.is_texture(c))?);
        let from = recent(&|_| true)?;
        let inputs = Inputs { texture, buffer, salt: rng.u32(..) };
        let now = self.ops.len() / 3;
        let is_due = |at: &Subresource| at.resource.abs_diff(now) < 3 || at.resource < 2;
        let to = match self.ops.last() {
            Some(&Op::Draw { to, .. }) if rng.bool() => to,
            _ => rng.choice(self.subresources().filter(is_due).collect::<Vec<_>>())?,
        };
        let (is_input, has_contents) = (to == texture || to == buffer, written.contains(&to));
        Some(match rng.u8(..12) {
            0..5 if self.is_texture(to) && !is_input => {
                let clear = (!has_contents || rng.u8(..4) == 0).then(|| rng.u16(..));
                Op::Draw { inputs, to, clear, rows: rng.u32(0..=to.side()) }
            }
            5..8 if !is_input && (self.is_texture(to) || has_contents) => {
                Op::Dispatch { inputs, to }
            }
            8 | 9 if from != to && from.mip == to.mip => Op::Copy { from, to },
            10 => Op::Fill { to, value: rng.u16(..) },
            11 if rng.bool() => Op::Read(from),
            _ => return None,
        })
    }

    fn subresources(&self) -> impl Iterator<Item = Subresource> {
        self.resources.iter().enumerate().flat_map(|(resource, it)| {
            let (mips, layers) = it.texture.unwrap_or((1, 1));
            (0..mips * layers).map(move |i| Subresource {
                resource,
                mip: i / layers,
                layer: i % layers,
            })
        })
    }

    pub(super) fn is_texture(&self, at: Subresource) -> bool {
        self.resources[at.resource].texture.is_some()
    }

    fn is_external(&self, at: Subresource) -> bool {
        self.resources[at.resource].origin != Origin::Transient
    }

    /// Everything starts as zeros.
    pub(super) fn new_memory(&self) -> Memory {
        self.subresources().map(|at| (at, vec![0; at.len()])).collect()
    }

    /// Runs every op in order, and returns what each `Read` saw.
    pub(super) fn run(&self, memory: &mut Memory) -> Vec<Vec<u32>> {
        let mut seen = Vec::new();
        for &op in &self.ops {
            let mix = |Inputs { texture, buffer, salt }, i: usize| {
                let texel = memory[&texture][i % texture.len()];
                (texel ^ salt)
                    .wrapping_mul(31)
                    .wrapping_add(memory[&buffer][i])
                    .wrapping_add(i as u32)
            };
            let (to, word): (_, &dyn Fn(usize, u32) -> u32) = match op {
                Op::Draw { inputs, to, clear, rows } => (to, &move |i, old| {
                    if i < (rows * to.side()) as usize {
                        mix(inputs, i)
                    } else {
                        clear.map_or(old, u32::from)
                    }
                }),
                Op::Dispatch { inputs, to } if self.is_texture(to) => {
                    (to, &move |i, _| mix(inputs, i))
                }
                Op::Dispatch { inputs, to } => {
                    (to, &move |i, old| old.wrapping_add(mix(inputs, i)))
                }
                Op::Copy { from, to } => {
                    let source = &memory[&from];
                    (to, &move |i, _| source[i])
                }
                Op::Fill { to, value } => (to, &move |_, _| value.into()),
                Op::Read(at) => {
                    seen.push(memory[&at].clone());
                    continue;
                }
            };
            let words = memory[&to].iter().enumerate().map(|(i, &old)| word(i, old)).collect();
            memory.insert(to, words);
        }
        seen
    }
}

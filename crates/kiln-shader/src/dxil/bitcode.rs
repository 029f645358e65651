//! Just enough of LLVM's bitstream to read the records of a module's metadata.
//!
//! A stream is a tree of blocks. Each block holds records, which are lists of numbers, written
//! either plainly or by an abbreviation that the block has defined. A block states its length, so
//! all but the module and its metadata are skipped unread.

const MAGIC: u64 = 0xDEC0_4342;
const MODULE_BLOCK: u64 = 8;
const METADATA_BLOCK: u64 = 15;

const END_BLOCK: u64 = 0;
const ENTER_BLOCK: u64 = 1;
const DEFINE_ABBREVIATION: u64 = 2;
const PLAIN_RECORD: u64 = 3;

const CHAR6: &[u8; 64] = b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._";

/// A code, and then its operands.
pub(super) type Record = Vec<u64>;

#[derive(Clone, Copy)]
enum Encoding {
    Literal(u64),
    Fixed(u64),
    Variable(u64),
    Array,
    Char6,
}

struct Bits<'a> {
    bytes: &'a [u8],
    position: usize,
    /// How many more operands may be read. Some take no bits, so the input's size is no bound.
    budget: usize,
}

/// The records of the first metadata blocks, or `None` if the stream is malformed.
pub(super) fn metadata(bytes: &[u8]) -> Option<Vec<Record>> {
    let mut bits = Bits { bytes, position: 0, budget: bytes.len().saturating_mul(4) };
    (bits.fixed(32)? == MAGIC).then_some(())?;
    let mut records = Vec::new();
    loop {
        (bits.fixed(2)? == ENTER_BLOCK).then_some(())?;
        let (id, width, end) = bits.block_header()?;
        if id == MODULE_BLOCK {
            return bits.block(id, width, &mut records).map(|()| records);
        }
        bits.position = end;
    }
}

impl Bits<'_> {
    fn block(&mut self, id: u64, width: u64, records: &mut Vec<Record>) -> Option<()> {
        let mut abbreviations = Vec::new();
        loop {
            let record = match self.fixed(width)? {
                END_BLOCK => return Some(()),
                ENTER_BLOCK => {
                    let (inner, width, end) = self.block_header()?;
                    if (id, inner) == (MODULE_BLOCK, METADATA_BLOCK) {
                        self.block(inner, width, records)?;
                    }
                    self.position = self.position.max(end);
                    continue;
                }
                DEFINE_ABBREVIATION => {
                    let count = self.variable(5)?;
                    let encodings = (0..count).map(|_| self.encoding());
                    abbreviations.push(encodings.collect::<Option<Vec<_>>>()?);
                    continue;
                }
                PLAIN_RECORD => {
                    self.record(&[Encoding::Variable(6), Encoding::Array, Encoding::Variable(6)])?
                }
                defined => self.record(abbreviations.get(defined as usize - 4)?)?,
            };
            if id == METADATA_BLOCK {
                records.push(record);
            }
        }
    }

    /// A block's id, the width of its abbreviations' numbers, and the bit after its last.
    fn block_header(&mut self) -> Option<(u64, u64, usize)> {
        let (id, width) = (self.variable(8)?, self.variable(4)?);
        self.position = self.position.next_multiple_of(32);
        let length = usize::try_from(self.fixed(32)? * 32).ok()?;
        Some((id, width, self.position.checked_add(length)?))
    }

    fn encoding(&mut self) -> Option<Encoding> {
        if self.fixed(1)? == 1 {
            return Some(Encoding::Literal(self.variable(8)?));
        }
        Some(match self.fixed(3)? {
            1 => Encoding::Fixed(self.variable(5)?),
            2 => Encoding::Variable(self.variable(5)?),
            3 => Encoding::Array,
            4 => Encoding::Char6,
            _ => return None,
        })
    }

    fn record(&mut self, encodings: &[Encoding]) -> Option<Record> {
        let (mut record, mut encodings) = (Record::new(), encodings.iter().copied());
        while let Some(encoding) = encodings.next() {
            let (count, encoding) = match encoding {
                Encoding::Array => (self.variable(6)?, encodings.next()?),
                single => (1, single),
            };
            for _ in 0..count {
                self.budget = self.budget.checked_sub(1)?;
                record.push(match encoding {
                    Encoding::Literal(value) => value,
                    Encoding::Fixed(width) => self.fixed(width)?,
                    Encoding::Variable(width) => self.variable(width)?,
                    Encoding::Char6 => CHAR6[self.fixed(6)? as usize].into(),
                    Encoding::Array => return None,
                });
            }
        }
        Some(record)
    }

    fn fixed(&mut self, width: u64) -> Option<u64> {
        (width <= 32).then_some(())?;
        (0..width).try_fold(0, |value, bit| {
            let byte = self.bytes.get(self.position / 8)?;
            let value = value | u64::from(byte >> (self.position % 8) & 1) << bit;
            self.position += 1;
            Some(value)
        })
    }

    /// A number in chunks of `width` bits, whose highest says that another follows.
    fn variable(&mut self, width: u64) -> Option<u64> {
        let payload = width.checked_sub(1).filter(|bits| (1..32).contains(bits))?;
        let mut value = 0;
        for shift in (0..64).step_by(payload as usize) {
            let chunk = self.fixed(width)?;
            value |= (chunk & ((1 << payload) - 1)) << shift;
            if chunk >> payload == 0 {
                return Some(value);
            }
        }
        None
    }
}

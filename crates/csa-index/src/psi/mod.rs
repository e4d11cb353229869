//! The compressed text: for each suffix in sorted order, its first symbol and the row of the rest.
//!
//! A *row* is a suffix's place in sorted order, and row 0 is the empty suffix. Ψ takes a row to the
//! row of the suffix one symbol shorter. A row's *key* is its first symbol's code followed by the
//! bits of Ψ, so keys rise with rows, and the whole text is one increasing sequence. Suffixes that
//! go on alike have near keys, which is why coding the gaps reaches the entropy of order k.
//!
//! Rows are cut into blocks. A block has its first key in a directory and its runs in a stream,
//! all but the last run, which is whatever remains.

mod run_code;

use std::ops::Range;

use crate::alphabet::Code;
use crate::bits::{BitWriter, Bits, Sorted, SortedWriter, bit_length, low_mask};
use run_code::{Census, Decoder, Run, Runs};

/// A block has at most 2¹⁰ rows, and so a run's length fits its field.
const BLOCK_SHIFTS: (u32, u32) = (2, 10);

/// A suffix taken apart.
#[derive(Clone, Copy)]
pub(crate) struct Step {
    pub(crate) first: Code,
    /// The row of the suffix without its first symbol.
    pub(crate) rest: usize,
}

#[derive(Clone)]
pub(crate) struct Psi {
    first_keys: Sorted,
    /// Where each block's runs start in the stream, and where the last block's end.
    offsets: Sorted,
    stream: Bits,
    decoder: Decoder,
    rows: usize,
    row_bits: u32,
    block_shift: u32,
}

impl Psi {
    /// Compresses the steps of all `rows` rows, which it reads three times.
    pub(crate) fn new(
        steps: impl Iterator<Item = Step> + Clone,
        rows: usize,
        sample_rate: usize,
    ) -> Self {
        let row_bits = bit_length(rows as u64);
        let keys = steps.map(|step| key(step.first, step.rest, row_bits));
        let (_, runs) = keys.clone().fold((0, 0), |(previous, runs), key| {
            (key, runs + u64::from(key != previous + 1))
        });
        let block_shift = block_shift(rows as u64, runs, sample_rate as u64);

        let mut census = Census::new();
        for_each_block(keys.clone(), rows, block_shift, |_, runs| {
            runs.iter().for_each(|&run| census.add(run));
        });
        let (encoder, decoder) = run_code::fit(&census);

        let mut stream = BitWriter::with_capacity(encoder.total_bits);
        let (mut first_keys, mut offsets) = (SortedWriter::new(), SortedWriter::new());
        offsets.push(0);
        for_each_block(keys, rows, block_shift, |first_key, runs| {
            first_keys.push(first_key);
            runs.iter().for_each(|&run| encoder.write(run, &mut stream));
            offsets.push(stream.len() as u64);
        });
        Self {
            first_keys: first_keys.finish(),
            offsets: offsets.finish(),
            stream: stream.finish(),
            decoder,
            rows,
            row_bits,
            block_shift,
        }
    }

    #[inline]
    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

    #[inline(always)]
    fn block(&self, index: usize) -> Block<'_> {
        let (start, end) = self.offsets.pair(index);
        let row = index << self.block_shift;
        Block {
            runs: self
                .decoder
                .runs(&self.stream, start as usize, end as usize),
            key: self.first_keys.get(index),
            rows: row..self.rows.min(row + (1 << self.block_shift)),
        }
    }

    #[inline]
    fn split(&self, key: u64) -> Step {
        Step {
            first: Code((key >> self.row_bits) as u32),
            rest: (key & low_mask(self.row_bits)) as usize,
        }
    }

    /// Takes the first symbol off the suffix at `row`, by decoding part of one block.
    pub(crate) fn step(&self, row: usize) -> Step {
        let block = self.block(row >> self.block_shift);
        let wanted = (row - block.rows.start) as u64;
        let (mut key, mut passed) = (block.key + wanted, 0);
        for run in block.runs {
            passed += run.len;
            if passed > wanted {
                break;
            }
            key += run.gap;
        }
        self.split(key)
    }

    /// How many suffixes come before `first` followed by the suffix at `row`.
    pub(crate) fn prepend(&self, first: Code, row: usize) -> usize {
        let key = key(first, row, self.row_bits);
        self.block(self.first_keys.floor(key)).seek(key)
    }

    /// The rows that hold `first` followed by one of the suffixes at `rows`.
    pub(crate) fn prepend_all(&self, first: Code, rows: Range<usize>) -> Range<usize> {
        let low = key(first, rows.start, self.row_bits);
        let mut block = self.block(self.first_keys.floor(low));
        let start = block.seek(low);
        // A narrow range probably ends in the block where it starts.
        if rows.len() >> self.block_shift < 2 {
            let end = block.seek(low + rows.len() as u64);
            if end < block.rows.end {
                return start..end;
            }
        }
        start..self.prepend(first, rows.end)
    }

    /// Every row's step at once, at a small part of the cost of asking for each.
    pub(crate) fn unpack(&self) -> Unpacked<'_> {
        let mut keys = Vec::with_capacity(self.rows);
        for index in 0..self.first_keys.len() {
            let Block {
                runs,
                mut key,
                rows,
            } = self.block(index);
            for run in runs {
                keys.extend(key..key + run.len);
                key += run.len + run.gap;
            }
            keys.extend(key..key + (rows.end - keys.len()) as u64);
        }
        Unpacked { psi: self, keys }
    }

    pub(crate) fn stream_bytes(&self) -> usize {
        self.stream.heap_bytes() + self.decoder.heap_bytes()
    }

    pub(crate) fn directory_bytes(&self) -> usize {
        self.first_keys.heap_bytes() + self.offsets.heap_bytes()
    }
}

/// Ψ at 8 bytes a row.
pub(crate) struct Unpacked<'a> {
    psi: &'a Psi,
    keys: Vec<u64>,
}

impl Unpacked<'_> {
    #[inline]
    pub(crate) fn step(&self, row: usize) -> Step {
        self.psi.split(self.keys[row])
    }
}

/// What is left of a block, from the start of one of its runs.
struct Block<'a> {
    runs: Runs<'a>,
    key: u64,
    rows: Range<usize>,
}

impl Block<'_> {
    /// The first row whose key is at least `key`, or the block's end. Passes the runs before it.
    #[inline(always)]
    fn seek(&mut self, key: u64) -> usize {
        loop {
            let mut rest = self.runs.clone();
            let len = match rest.next() {
                Some(run) if key >= self.key + run.len + run.gap => {
                    self.key += run.len + run.gap;
                    self.rows.start += run.len as usize;
                    self.runs = rest;
                    continue;
                }
                Some(run) => run.len,
                None => self.rows.len() as u64,
            };
            return self.rows.start + len.min(key - self.key) as usize;
        }
    }
}

#[inline]
fn key(first: Code, rest: usize, row_bits: u32) -> u64 {
    u64::from(first.0) << row_bits | rest as u64
}

/// A step's time follows the runs in a block, and the directory's size follows the blocks. So a
/// block aims at √(32 × sample rate) runs, and is stretched at most fourfold where runs are long.
fn block_shift(rows: u64, runs: u64, sample_rate: u64) -> u32 {
    let aim = (32 * sample_rate).isqrt();
    let len = (aim * rows / runs).min(4 * aim);
    len.ilog2().clamp(BLOCK_SHIFTS.0, BLOCK_SHIFTS.1)
}

/// Calls `visit` with each block's first key and all its runs but the last.
fn for_each_block(
    mut keys: impl Iterator<Item = u64>,
    rows: usize,
    block_shift: u32,
    mut visit: impl FnMut(u64, &[Run]),
) {
    let block_len = rows.min(1 << block_shift);
    let mut runs = vec![Run::default(); block_len];
    while let Some(first_key) = keys.next() {
        let (mut previous, mut len, mut ended) = (first_key, 1, 0);
        // No branch here depends on the keys: an unfinished run is overwritten.
        for key in keys.by_ref().take(block_len - 1) {
            let gap = key - previous - 1;
            runs[ended] = Run { len, gap };
            ended += usize::from(gap != 0);
            len = std::hint::select_unpredictable(gap != 0, 1, len + 1);
            previous = key;
        }
        visit(first_key, &runs[..ended]);
    }
}

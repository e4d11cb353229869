//! Ψ as runs and gaps, in space that follows the entropy of order k.
//!
//! Suffixes that go on alike have near keys, so the gaps between keys are small or absent where
//! the text is predictable. Rows are cut into blocks, and blocks are gathered in groups. A group is
//! written as a header, with the place and first key of each block, followed by the blocks' runs.
//! A block's last run is not written: it is whatever remains.

use std::hint::{black_box, select_unpredictable};
use std::ops::Range;

use super::LANES;
use super::block_code::{BlockCensus, BlockDecoder, BlockEncoder};
use super::run_code::{Run, Runs};
use crate::bits::{BitWriter, Bits, bit_length};

/// A block has at most 2¹⁰ rows, and so a run's length fits its field.
const BLOCK_SHIFTS: (u32, u32) = (2, 10);
/// The blocks in a group.
const GROUP: usize = 32;
/// No group takes 2²⁴ bits.
const WIDEST_OFFSET: u32 = 24;

/// Where a group starts in the stream, above the widths of its header's two kinds of field.
///
/// For each block the header has the offset of its runs from that start, then its first key less
/// the group's. One more offset ends it.
#[derive(Clone, Copy)]
struct Group(u64);

impl Group {
    fn new(place: usize, offset_bits: u32, key_bits: u32) -> Self {
        Self((place as u64) << 16 | u64::from(offset_bits << 8 | key_bits))
    }

    fn place(self) -> usize {
        (self.0 >> 16) as usize
    }

    fn offset_bits(self) -> u32 {
        (self.0 >> 8) as u32 % 32
    }

    fn key_bits(self) -> u32 {
        self.0 as u32 % 64
    }

    fn entry(self, block: usize) -> usize {
        self.place() + block * (self.offset_bits() + self.key_bits()) as usize
    }

    #[inline(always)]
    fn runs_start(self, stream: &Bits, block: usize) -> usize {
        self.place() + stream.read(self.entry(block), self.offset_bits()) as usize
    }

    #[inline(always)]
    fn key_distance(self, stream: &Bits, block: usize) -> u64 {
        stream.read(
            self.entry(block) + self.offset_bits() as usize,
            self.key_bits(),
        )
    }
}

/// An increasing sequence of keys, from 0, one for each row.
#[derive(Clone)]
pub(super) struct Gaps {
    group_keys: Box<[u64]>,
    groups: Box<[Group]>,
    stream: Bits,
    decoder: BlockDecoder,
    run_bytes: usize,
    rows: usize,
    block_shift: u32,
}

impl Gaps {
    /// Compresses `rows` keys, which it reads three times.
    pub(super) fn new(
        keys: impl Iterator<Item = u64> + Clone,
        rows: usize,
        sample_rate: usize,
        has_wide_gaps: bool,
    ) -> Self {
        let (_, runs) = keys.clone().fold((0, 0), |(previous, runs), key| {
            (key, runs + u64::from(key != previous + 1))
        });
        let block_shift = block_shift(rows as u64, runs, sample_rate as u64, has_wide_gaps);

        let mut census = BlockCensus::new(rows as u64, runs);
        for_each_group(keys.clone(), rows, block_shift, |blocks, runs| {
            blocks
                .iter()
                .for_each(|block| census.add(&runs[block.runs.clone()]));
        });
        let (encoder, decoder) = census.fit();

        let blocks = rows.div_ceil(1 << block_shift);
        let mut stream = BitWriter::with_capacity(encoder.total_bits + 64 * blocks);
        let (mut group_keys, mut groups) = (Vec::new(), Vec::new());
        for_each_group(keys, rows, block_shift, |blocks, runs| {
            group_keys.push(blocks[0].first_key);
            groups.push(write_group(blocks, runs, &encoder, &mut stream));
        });
        Self {
            group_keys: group_keys.into_boxed_slice(),
            groups: groups.into_boxed_slice(),
            stream: stream.finish(),
            decoder,
            run_bytes: encoder.total_bits / 8,
            rows,
            block_shift,
        }
    }

    fn block_count(&self) -> usize {
        ((self.rows - 1) >> self.block_shift) + 1
    }

    #[inline(always)]
    fn block(&self, index: usize) -> Block<'_> {
        let (group, within) = (self.groups[index / GROUP], index % GROUP);
        let start = group.runs_start(&self.stream, within);
        let end = group.runs_start(&self.stream, within + 1);
        let row = index << self.block_shift;
        Block {
            runs: self.decoder.runs(&self.stream, start, end),
            key: self.group_keys[index / GROUP] + group.key_distance(&self.stream, within),
            rows: row..self.rows.min(row + (1 << self.block_shift)),
        }
    }

    /// The last block whose first key is at most `key`.
    #[inline(always)]
    fn block_for(&self, key: u64) -> Block<'_> {
        let index = self.group_keys.partition_point(|&first| first <= key) - 1;
        let (group, distance) = (self.groups[index], key - self.group_keys[index]);
        let (mut found, mut len) = (0, GROUP.min(self.block_count() - index * GROUP));
        while len > 1 {
            let middle = found + len / 2;
            let reached = group.key_distance(&self.stream, middle) <= distance;
            found = select_unpredictable(reached, middle, found);
            len -= len / 2;
        }
        self.block(index * GROUP + found)
    }

    #[inline]
    pub(super) fn key(&self, row: usize) -> u64 {
        self.block(row >> self.block_shift).key_of(row)
    }

    /// Calls `visit` with the place and the key of each of up to [`LANES`] rows. All their blocks
    /// are found before any is decoded, so that the cache misses overlap.
    #[inline]
    pub(super) fn keys(&self, rows: &[usize], mut visit: impl FnMut(usize, u64)) {
        self.load_blocks(rows);
        let mut blocks = [const { None }; LANES];
        for (block, &row) in blocks.iter_mut().zip(rows) {
            *block = Some(self.block(row >> self.block_shift));
        }
        for (lane, (block, &row)) in blocks.iter_mut().zip(rows).enumerate() {
            if let Some(block) = block.take() {
                visit(lane, block.key_of(row));
            }
        }
    }

    /// Brings the headers of the rows' blocks into the cache, and then their runs. The loops are short,
    /// so the processor has the misses of all the rows under way at once.
    #[inline]
    fn load_blocks(&self, rows: &[usize]) {
        let blocks = || {
            let indexes = rows.iter().map(|row| row >> self.block_shift);
            indexes.map(|index| (self.groups[index / GROUP], index % GROUP))
        };
        let (stream, mut bytes) = (&self.stream, 0);
        for (group, within) in blocks() {
            bytes ^= stream.byte_at(group.entry(within));
        }
        for (group, within) in blocks() {
            bytes ^= stream.byte_at(group.runs_start(stream, within));
            bytes ^= stream.byte_at(group.runs_start(stream, within + 1));
        }
        black_box(bytes);
    }

    /// How many keys are less than `key`.
    pub(super) fn rank(&self, key: u64) -> usize {
        self.block_for(key).seek(key)
    }

    /// The rows whose keys lie in `keys`.
    pub(super) fn rows_of(&self, keys: Range<u64>) -> Range<usize> {
        let mut block = self.block_for(keys.start);
        let start = block.seek(keys.start);
        // A narrow range probably ends in the block where it starts.
        if (keys.end - keys.start) >> self.block_shift < 2 {
            let end = block.seek(keys.end);
            if end < block.rows.end {
                return start..end;
            }
        }
        start..self.rank(keys.end)
    }

    /// Shows all the keys in order, consecutive ones together.
    #[inline]
    pub(super) fn for_each_run(&self, mut visit: impl FnMut(Range<u64>)) {
        for index in 0..self.block_count() {
            let Block {
                runs,
                mut key,
                rows,
            } = self.block(index);
            let mut left = rows.len() as u64;
            for run in runs {
                visit(key..key + run.len);
                key += run.len + run.gap;
                left -= run.len;
            }
            visit(key..key + left);
        }
    }

    pub(super) fn all_keys(&self) -> Vec<u64> {
        let mut keys = Vec::with_capacity(self.rows);
        self.for_each_run(|run| keys.extend(run));
        keys
    }

    pub(super) fn text_bytes(&self) -> usize {
        self.run_bytes + self.decoder.heap_bytes()
    }

    pub(super) fn directory_bytes(&self) -> usize {
        let header_bytes = self.stream.heap_bytes() - self.run_bytes;
        header_bytes + size_of_val(&*self.group_keys) + size_of_val(&*self.groups)
    }
}

/// What is left of a block, from the start of one of its runs.
struct Block<'a> {
    runs: Runs<'a>,
    key: u64,
    rows: Range<usize>,
}

impl Block<'_> {
    #[inline(always)]
    fn key_of(self, row: usize) -> u64 {
        let wanted = (row - self.rows.start) as u64;
        let (mut key, mut passed) = (self.key + wanted, 0);
        for run in self.runs {
            passed += run.len;
            if passed > wanted {
                break;
            }
            key += run.gap;
        }
        key
    }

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

/// A step's time follows the runs in a block, and the directory's size follows the blocks. So a
/// block aims at √(32 × sample rate) runs, and is stretched at most fourfold where runs are long.
/// Beside wide gaps the directory is a small part, so the aim is halved: the colours of `tiles` are
/// then read a sixth quicker, in 7% more space.
fn block_shift(rows: u64, runs: u64, sample_rate: u64, has_wide_gaps: bool) -> u32 {
    let aim = (32 * sample_rate).isqrt() >> u32::from(has_wide_gaps);
    let len = (aim * rows / runs).min(4 * aim);
    len.ilog2().clamp(BLOCK_SHIFTS.0, BLOCK_SHIFTS.1)
}

/// A block on its way to being written.
struct PlainBlock {
    first_key: u64,
    /// Its part of its group's runs.
    runs: Range<usize>,
}

/// Calls `visit` with the blocks of each group, and the runs that are to be written for them.
fn for_each_group(
    mut keys: impl Iterator<Item = u64>,
    rows: usize,
    block_shift: u32,
    mut visit: impl FnMut(&[PlainBlock], &[Run]),
) {
    let mut runs = vec![Run::default(); rows.min(GROUP << block_shift)];
    let (mut blocks, mut ended) = (Vec::with_capacity(GROUP), 0);
    while let Some(first_key) = keys.next() {
        if blocks.len() == GROUP {
            visit(&blocks, &runs[..ended]);
            blocks.clear();
            ended = 0;
        }
        let (first_run, mut previous, mut len) = (ended, first_key, 1);
        // No branch here depends on the keys: an unfinished run is overwritten.
        for key in keys.by_ref().take((1 << block_shift) - 1) {
            let gap = key - previous - 1;
            runs[ended] = Run { len, gap };
            ended += usize::from(gap != 0);
            len = select_unpredictable(gap != 0, 1, len + 1);
            previous = key;
        }
        blocks.push(PlainBlock {
            first_key,
            runs: first_run..ended,
        });
    }
    visit(&blocks, &runs[..ended]);
}

fn write_group(
    blocks: &[PlainBlock],
    runs: &[Run],
    encoder: &BlockEncoder,
    out: &mut BitWriter,
) -> Group {
    let mut starts = [0; GROUP + 1];
    for (index, block) in blocks.iter().enumerate() {
        starts[index + 1] = starts[index] + encoder.bits(&runs[block.runs.clone()]);
    }
    let distance = |block: &PlainBlock| block.first_key - blocks[0].first_key;
    let key_bits = bit_length(distance(&blocks[blocks.len() - 1]));
    let header_bits =
        |offset_bits: u32| blocks.len() as u32 * (offset_bits + key_bits) + offset_bits;
    let offset_bits = bit_length((header_bits(WIDEST_OFFSET) + starts[blocks.len()]).into());

    let group = Group::new(out.len(), offset_bits, key_bits);
    for (index, start) in starts[..=blocks.len()].iter().enumerate() {
        out.push((header_bits(offset_bits) + start).into(), offset_bits);
        if let Some(block) = blocks.get(index) {
            out.push(distance(block), key_bits);
        }
    }
    blocks
        .iter()
        .for_each(|block| encoder.write(&runs[block.runs.clone()], out));
    group
}

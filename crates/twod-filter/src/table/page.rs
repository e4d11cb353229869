//! The grams whose hashes share their first bits, packed into the bytes that they need.
//!
//! A hash's first bits choose the page and the next ones a bucket, so only the rest, its *tag*, is
//! stored. A page's bytes are the index of each bucket's first record, then the records in order of
//! hash. A record has the tag in its low bits, and the piece, `y` and `x` in its high ones.

use std::ops::Range;

use twod_approx::kernels::prefetch;
use twod_approx::vec_bytes;

use super::{Entry, Gram};
use crate::piece::PieceId;

/// A page has at least one bucket for this many records when it is packed. On `glyphs`, fewer buckets
/// slow a lookup by more than they save.
const RECORDS_PER_BUCKET: usize = 4;
/// A record's high bits are read as the 8 bytes that end with it, and its tag as the 4 that start it.
/// So a record has at least 4 bytes, and the index of two buckets or more comes before the first.
const MIN_RECORD_BYTES: u32 = 4;
const MIN_BUCKET_BITS: u32 = 1;

/// The widths of a page's fields, in bits unless they say otherwise.
#[derive(Clone, Copy, Debug)]
struct Layout {
    /// The bits that all the page's hashes share.
    depth: u8,
    bucket: u8,
    tag: u8,
    x: u8,
    y: u8,
    piece: u8,
    record_bytes: u8,
}

fn bit_length(value: u32) -> u32 {
    u32::BITS - value.leading_zeros()
}

#[inline]
fn low_bits(value: u64, bits: u8) -> u64 {
    value & ((1 << bits) - 1)
}

/// The number that stands for an entry's piece. It is 0 for [`Entry::LISTED`].
fn piece_code(entry: Entry) -> u32 {
    entry.piece.0.wrapping_add(1)
}

impl Layout {
    fn for_grams(depth: u32, grams: &[Gram]) -> Self {
        let buckets = grams.len().div_ceil(RECORDS_PER_BUCKET).next_power_of_two();
        let bucket = buckets.ilog2().clamp(MIN_BUCKET_BITS, u32::BITS - depth);
        let tag = u32::BITS - depth - bucket;
        let (x, y, piece) = grams.iter().fold((0, 0, 1), |(x, y, piece), gram| {
            let entry = gram.entry;
            (x | entry.x, y | entry.y, piece | piece_code(entry))
        });
        let (x, y) = (bit_length(x.into()), bit_length(y.into()));
        let bytes = (tag + x + y + bit_length(piece)).div_ceil(8);
        let bytes = bytes.max(MIN_RECORD_BYTES);
        Self {
            depth: depth as u8,
            bucket: bucket as u8,
            tag: tag as u8,
            x: x as u8,
            y: y as u8,
            // The spare bits leave room for later pieces.
            piece: (8 * bytes - tag - x - y).min(u32::BITS) as u8,
            record_bytes: bytes as u8,
        }
    }

    fn fits(self, entry: Entry) -> bool {
        bit_length(entry.x.into()) <= self.x.into()
            && bit_length(entry.y.into()) <= self.y.into()
            && bit_length(piece_code(entry)) <= self.piece.into()
    }

    #[inline]
    fn buckets(self) -> usize {
        1 << self.bucket
    }

    #[inline]
    fn bucket_of(self, hash: u32) -> usize {
        low_bits(u64::from(hash) >> self.tag, self.bucket) as usize
    }

    #[inline]
    fn tag_of(self, hash: u32) -> u32 {
        low_bits(hash.into(), self.tag) as u32
    }

    /// Where the record at `index` starts.
    #[inline]
    fn offset_of(self, index: usize) -> usize {
        size_of::<u16>() * (self.buckets() + 1) + index * usize::from(self.record_bytes)
    }

    #[inline]
    fn entry_bits(self) -> u8 {
        self.x + self.y + self.piece
    }

    /// The record, followed by zeros.
    #[inline]
    fn encode(self, Gram { hash, entry }: Gram) -> [u8; 16] {
        let piece_and_y = u64::from(piece_code(entry)) << self.y | u64::from(entry.y);
        let high = u128::from(piece_and_y << self.x | u64::from(entry.x));
        let record = high << (8 * self.record_bytes - self.entry_bits());
        (record | u128::from(self.tag_of(hash))).to_le_bytes()
    }

    /// The tag of the record that starts at `offset`.
    #[inline]
    fn tag_at(self, bytes: &[u8], offset: usize) -> u32 {
        self.tag_of(u32::from_le_bytes(
            bytes[offset..offset + 4].try_into().expect("4 bytes"),
        ))
    }

    #[inline]
    fn entry_at(self, bytes: &[u8], offset: usize) -> Entry {
        let end = offset + usize::from(self.record_bytes);
        let high = u64::from_le_bytes(bytes[end - 8..end].try_into().expect("8 bytes"));
        let high = high >> (64 - self.entry_bits());
        Entry {
            piece: PieceId(((high >> (self.x + self.y)) as u32).wrapping_sub(1)),
            x: low_bits(high, self.x) as u16,
            y: low_bits(high >> self.x, self.y) as u16,
        }
    }
}

/// Fewer than 2¹⁶ records.
#[derive(Clone, Debug)]
pub(super) struct Page {
    bytes: Vec<u8>,
    layout: Layout,
}

impl Page {
    /// Packs `grams`, which are sorted by hash and share the first `depth` bits of it. O(grams).
    pub(super) fn new(depth: u32, grams: &[Gram]) -> Self {
        let layout = Layout::for_grams(depth, grams);
        let mut starts = vec![0u16; layout.buckets() + 1];
        for gram in grams {
            starts[layout.bucket_of(gram.hash) + 1] += 1;
        }
        let (mut bytes, mut start) = (Vec::with_capacity(layout.offset_of(grams.len())), 0);
        for count in starts {
            start += count;
            bytes.extend_from_slice(&start.to_le_bytes());
        }
        bytes.resize(layout.offset_of(grams.len()), 0);
        for (index, &gram) in grams.iter().enumerate() {
            let (record, rest) = (layout.encode(gram), &mut bytes[layout.offset_of(index)..]);
            // A copy of constant length is quicker, and later records overwrite its zeros.
            match rest.first_chunk_mut() {
                Some(room) => *room = record,
                None => rest.copy_from_slice(&record[..rest.len()]),
            }
        }
        Self { bytes, layout }
    }

    pub(super) fn depth(&self) -> u32 {
        self.layout.depth.into()
    }

    pub(super) fn len(&self) -> usize {
        self.start_of(self.layout.buckets())
    }

    #[inline]
    fn start_of(&self, bucket: usize) -> usize {
        let at = size_of::<u16>() * bucket;
        u16::from_le_bytes(self.bytes[at..at + 2].try_into().expect("2 bytes")).into()
    }

    /// Starts to load the place of the bucket of `hash`, and its records if they lie where even hashes would.
    #[inline]
    pub(super) fn prefetch(&self, hash: u32) {
        let (layout, bucket) = (self.layout, self.layout.bucket_of(hash));
        let first = layout.offset_of(0);
        prefetch(&self.bytes, size_of::<u16>() * bucket);
        prefetch(
            &self.bytes,
            first + (((self.bytes.len() - first) * bucket) >> layout.bucket),
        );
    }

    /// The indexes of the records that may have `hash`. It starts to load them.
    #[inline]
    pub(super) fn bucket(&self, hash: u32) -> Range<usize> {
        let bucket = self.layout.bucket_of(hash);
        let records = self.start_of(bucket)..self.start_of(bucket + 1);
        prefetch(&self.bytes, self.layout.offset_of(records.start));
        prefetch(&self.bytes, self.layout.offset_of(records.end));
        records
    }

    /// The records in the [`bucket`](Self::bucket) of `hash` that have it. No branch depends on a tag.
    #[inline]
    pub(super) fn narrow(&self, hash: u32, bucket: Range<usize>) -> Range<usize> {
        let (layout, wanted) = (self.layout, self.layout.tag_of(hash));
        let mut equal = bucket.start..bucket.start;
        for index in bucket {
            let tag = layout.tag_at(&self.bytes, layout.offset_of(index));
            equal.start += usize::from(tag < wanted);
            equal.end += usize::from(tag <= wanted);
        }
        equal
    }

    #[inline]
    pub(super) fn entry(&self, index: usize) -> Entry {
        (self.layout).entry_at(&self.bytes, self.layout.offset_of(index))
    }

    /// Appends all the grams to `out`, in order of hash. `first_hash` is the least that the page can hold.
    pub(super) fn unpack(&self, first_hash: u32, out: &mut Vec<Gram>) {
        let layout = self.layout;
        // Counting the buckets that start at each record avoids a loop of unforeseeable length for each.
        let mut starting = vec![0u32; self.len() + 1];
        (1..layout.buckets()).for_each(|bucket| starting[self.start_of(bucket)] += 1);
        let mut bucket = 0;
        out.extend((0..self.len()).zip(starting).map(|(index, starting)| {
            bucket += starting;
            let (tag, entry) = (
                layout.tag_at(&self.bytes, layout.offset_of(index)),
                self.entry(index),
            );
            let hash = first_hash | bucket << layout.tag | tag;
            Gram { hash, entry }
        }));
    }

    /// Adds a gram in place, unless the page must be packed again for it. O(page), but only to move bytes.
    pub(super) fn try_insert(&mut self, gram: Gram) -> bool {
        let layout = self.layout;
        if !layout.fits(gram.entry) || self.len() >= 2 * RECORDS_PER_BUCKET * layout.buckets() {
            return false;
        }
        let at = layout.offset_of(self.narrow(gram.hash, self.bucket(gram.hash)).end);
        let (old_len, record_bytes) = (self.bytes.len(), usize::from(layout.record_bytes));
        if self.bytes.capacity() < old_len + record_bytes {
            self.bytes.reserve_exact(record_bytes + old_len / 8);
        }
        self.bytes.resize(old_len + record_bytes, 0);
        self.bytes.copy_within(at..old_len, at + record_bytes);
        self.bytes[at..][..record_bytes].copy_from_slice(&layout.encode(gram)[..record_bytes]);
        let starts = self.bytes[..layout.offset_of(0)].as_chunks_mut().0;
        for start in &mut starts[layout.bucket_of(gram.hash) + 1..] {
            *start = (u16::from_le_bytes(*start) + 1).to_le_bytes();
        }
        true
    }

    pub(super) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.bytes)
    }
}

//! The prefix code for the runs of Ψ.
//!
//! A run's length and the gap after it are each written without their top bit. The two widths
//! together are the run's *shape*, which gets a code word fitted to the text at hand. A rare shape
//! is spelt out after an escape word, which keeps the decoding table small for a small text.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::bits::{BitWriter, Bits, bit_length, low_mask};

const LEN_FIELD: u32 = 4;
const GAP_FIELD: u32 = 6;
const SHAPE_FIELD: u32 = LEN_FIELD + GAP_FIELD;
const SHAPES: usize = 1 << SHAPE_FIELD;
/// The escape word's place among the shapes. No run is wide enough to have it.
const ESCAPE: usize = SHAPES - 1;
const LONGEST_WORD: u32 = 9;
/// A wider run is escaped, so that one window holds a run and the code word after it.
const WIDEST_CODED: u32 = Bits::WINDOW - 2 * LONGEST_WORD;

/// `len` consecutive keys, then `gap` values that are not keys. Both are at least 1.
#[derive(Clone, Copy, Default)]
pub(super) struct Run {
    pub(super) len: u64,
    pub(super) gap: u64,
}

impl Run {
    #[inline]
    fn shape(self) -> usize {
        (self.len.ilog2() << GAP_FIELD | self.gap.ilog2()) as usize
    }

    #[inline]
    fn from_fields(fields: u64, len_bits: u32, gap_bits: u32) -> Self {
        let with_top_bit = |field: u64, bits: u32| field & low_mask(bits) | 1 << bits;
        Self {
            len: with_top_bit(fields, len_bits),
            gap: with_top_bit(fields >> len_bits, gap_bits),
        }
    }
}

#[inline]
fn widths(shape: usize) -> (u32, u32) {
    (shape as u32 >> GAP_FIELD, shape as u32 % (1 << GAP_FIELD))
}

fn field_bits(shape: usize) -> u32 {
    let (len_bits, gap_bits) = widths(shape);
    len_bits + gap_bits
}

/// How often each shape occurs.
pub(super) struct Census([u32; SHAPES]);

impl Census {
    pub(super) fn new() -> Self {
        Self([0; SHAPES])
    }

    #[inline]
    pub(super) fn add(&mut self, run: Run) {
        self.0[run.shape()] += 1;
    }
}

/// What is written before a run's fields.
#[derive(Clone, Copy, Default)]
struct Prefix {
    bits: u32,
    len: u32,
}

pub(super) struct Encoder {
    prefixes: [Prefix; SHAPES],
    /// The length of all the counted runs, once written.
    pub(super) total_bits: usize,
}

impl Encoder {
    /// The length of a run, once written.
    #[inline]
    pub(super) fn bits(&self, run: Run) -> u32 {
        self.prefixes[run.shape()].len + field_bits(run.shape())
    }

    #[inline]
    pub(super) fn write(&self, run: Run, out: &mut BitWriter) {
        let shape = run.shape();
        let (prefix, (len_bits, gap_bits)) = (self.prefixes[shape], widths(shape));
        let fields = run.len & low_mask(len_bits) | (run.gap & low_mask(gap_bits)) << len_bits;
        out.push(prefix.bits.into(), prefix.len);
        out.push(fields, len_bits + gap_bits);
    }
}

/// What the next code word says. `total_bits` is `ESCAPED` for the escape word.
#[derive(Clone, Copy, Default)]
struct Entry {
    total_bits: u8,
    word_bits: u8,
    len_bits: u8,
    gap_bits: u8,
}

const ESCAPED: u8 = u8::MAX;

/// An entry for each value of the next few bits. Its length is a power of two.
#[derive(Clone)]
pub(super) struct Decoder(Box<[Entry]>);

impl Decoder {
    /// The runs written in `start..end` of `bits`.
    #[inline]
    pub(super) fn runs<'a>(&'a self, bits: &'a Bits, start: usize, end: usize) -> Runs<'a> {
        Runs {
            table: &self.0,
            bits,
            place: start,
            end,
            ahead: bits.window(start),
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.0)
    }
}

#[derive(Clone)]
pub(super) struct Runs<'a> {
    table: &'a [Entry],
    bits: &'a Bits,
    place: usize,
    end: usize,
    /// The next code word, taken from the previous window so that its look-up waits for no load.
    ahead: u64,
}

impl Iterator for Runs<'_> {
    type Item = Run;

    #[inline(always)]
    fn next(&mut self) -> Option<Run> {
        if self.place >= self.end {
            return None;
        }
        let entry = self.table[self.ahead as usize & (self.table.len() - 1)];
        let window = self.bits.window(self.place);
        let fields = window >> entry.word_bits;
        if entry.total_bits == ESCAPED {
            let shape = fields as usize % SHAPES;
            let (len_bits, gap_bits) = widths(shape);
            let fields_at = self.place + usize::from(entry.word_bits) + SHAPE_FIELD as usize;
            self.place = fields_at + (len_bits + gap_bits) as usize;
            self.ahead = self.bits.window(self.place);
            return Some(Run::from_fields(
                self.bits.window(fields_at),
                len_bits,
                gap_bits,
            ));
        }
        self.place += usize::from(entry.total_bits);
        self.ahead = window >> entry.total_bits;
        Some(Run::from_fields(
            fields,
            entry.len_bits.into(),
            entry.gap_bits.into(),
        ))
    }
}

/// A shape that has a code word.
struct Word {
    shape: usize,
    count: u64,
    len: u32,
}

/// Fits a code to the counted runs.
pub(super) fn fit(Census(counts): &Census) -> (Encoder, Decoder) {
    let total: u64 = counts.iter().map(|&count| u64::from(count)).sum();
    // The table grows more slowly than the number of runs, so its share of the size falls.
    let longest = (bit_length(total) * 2 / 3)
        .saturating_sub(1)
        .min(LONGEST_WORD);
    let mut words = choose_words(counts, total, longest);
    shorten(&mut words, longest);
    words.sort_by_key(|word| word.len);

    let mut prefixes = [Prefix::default(); SHAPES];
    let mut table = vec![Entry::default(); 1 << longest];
    let mut taken = 0u32;
    for &Word { shape, len, .. } in &words {
        let bits = taken.reverse_bits().checked_shr(32 - longest).unwrap_or(0);
        taken += 1 << (longest - len);
        prefixes[shape] = Prefix { bits, len };
        let (len_bits, gap_bits) = widths(shape);
        let entry = Entry {
            total_bits: if shape == ESCAPE {
                ESCAPED
            } else {
                (len + len_bits + gap_bits) as u8
            },
            word_bits: len as u8,
            len_bits: len_bits as u8,
            gap_bits: gap_bits as u8,
        };
        let slots = table[bits as usize..].iter_mut().step_by(1 << len);
        slots.for_each(|slot| *slot = entry);
    }

    let escape = prefixes[ESCAPE];
    let mut total_bits = 0;
    for shape in (0..ESCAPE).filter(|&shape| counts[shape] > 0) {
        // Beside the escape word, no word is empty.
        if prefixes[shape].len == 0 {
            prefixes[shape] = Prefix {
                bits: escape.bits | (shape as u32) << escape.len,
                len: escape.len + SHAPE_FIELD,
            };
        }
        total_bits += counts[shape] as usize * (prefixes[shape].len + field_bits(shape)) as usize;
    }
    (
        Encoder {
            prefixes,
            total_bits,
        },
        Decoder(table.into_boxed_slice()),
    )
}

/// The shapes that earn a place in a table of `longest` bits, and the escape for the rest.
fn choose_words(counts: &[u32; SHAPES], total: u64, longest: u32) -> Vec<Word> {
    let word = |shape: usize, count: u64| Word {
        shape,
        count,
        len: longest,
    };
    let mut words: Vec<Word> = (0..ESCAPE)
        .map(|shape| word(shape, counts[shape].into()))
        .filter(|word| {
            word.count << (longest + 2) > total && field_bits(word.shape) <= WIDEST_CODED
        })
        .collect();
    words.sort_by_key(|word| Reverse(word.count));
    words.truncate((1 << longest) / 2);
    let coded: u64 = words.iter().map(|word| word.count).sum();
    words.push(word(ESCAPE, total - coded));
    words
}

/// Shortens words while the table has room, first those that save most bits for each slot taken.
fn shorten(words: &mut [Word], longest: u32) {
    let mut free = (1usize << longest) - words.len();
    let gain = |word: &Word| word.count << word.len;
    let mut queue: BinaryHeap<(u64, usize)> = words.iter().map(gain).zip(0..).collect();
    while let Some((_, index)) = queue.pop() {
        let word = &mut words[index];
        let slots = 1 << (longest - word.len);
        if slots <= free {
            free -= slots;
            word.len -= 1;
            queue.push((gain(word), index));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Gaps of over 30 bits arise only in texts too long for a test of the whole index.
    #[test]
    fn runs_of_every_width_read_back() {
        let mut rng = fastrand::Rng::with_seed(2);
        for (count, narrowest_gap) in [(0, 0), (1, 0), (5, 0), (300, 0), (70_000, 0), (70_000, 30)]
        {
            let mut draw = |bits: std::ops::Range<u32>| {
                let top = 1u64 << rng.u32(bits);
                rng.u64(top..2 * top)
            };
            let runs: Vec<(u64, u64)> = (0..count)
                .map(|_| (draw(0..10), draw(narrowest_gap..34)))
                .collect();
            let mut census = Census::new();
            runs.iter()
                .for_each(|&(len, gap)| census.add(Run { len, gap }));
            let (encoder, decoder) = fit(&census);
            let mut out = BitWriter::default();
            runs.iter()
                .for_each(|&(len, gap)| encoder.write(Run { len, gap }, &mut out));
            assert_eq!(out.len(), encoder.total_bits);
            let bits = out.finish();
            let read = decoder.runs(&bits, 0, encoder.total_bits);
            assert!(read.map(|run| (run.len, run.gap)).eq(runs));
        }
    }
}

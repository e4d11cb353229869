//! The code for a block's runs: one of a few run codes, chosen by how wide the block's gaps are.
//!
//! Common symbols have narrow gaps and rare ones wide gaps, and a block seldom has both kinds.

use super::run_code::{self, Census, Decoder, Encoder, Run, Runs};
use crate::bits::{BitWriter, Bits, bit_length, low_mask};

/// A long text has 2³ codes.
const CLASS_BITS: u32 = 3;
/// With fewer runs, the tables of several codes would cost more than they save.
const RUNS_FOR_CLASSES: u64 = 1 << 16;

/// Sorts blocks into classes, each of which has a code. A block with runs starts with its class.
#[derive(Clone, Copy)]
struct Classes {
    bits: u32,
    /// Few gaps are wider than a row number.
    row_bits: u32,
}

impl Classes {
    fn of(self, runs: &[Run]) -> Option<usize> {
        let widths: u32 = runs.iter().map(|run| run.gap.ilog2()).sum();
        let class = (widths << self.bits).checked_div(runs.len() as u32 * self.row_bits)?;
        Some(class.min((1 << self.bits) - 1) as usize)
    }
}

pub(super) struct BlockCensus {
    classes: Classes,
    by_class: Vec<Census>,
    class_bits: usize,
}

impl BlockCensus {
    /// A census for about `runs` runs in `rows` rows.
    pub(super) fn new(rows: u64, runs: u64) -> Self {
        let bits = if runs < RUNS_FOR_CLASSES {
            0
        } else {
            CLASS_BITS
        };
        Self {
            classes: Classes {
                bits,
                row_bits: bit_length(rows),
            },
            by_class: (0..1 << bits).map(|_| Census::new()).collect(),
            class_bits: 0,
        }
    }

    pub(super) fn add(&mut self, runs: &[Run]) {
        if let Some(class) = self.classes.of(runs) {
            self.class_bits += self.classes.bits as usize;
            runs.iter().for_each(|&run| self.by_class[class].add(run));
        }
    }

    pub(super) fn fit(self) -> (BlockEncoder, BlockDecoder) {
        let (encoders, decoders): (Vec<_>, Vec<_>) =
            self.by_class.iter().map(run_code::fit).unzip();
        let run_bits: usize = encoders.iter().map(|encoder| encoder.total_bits).sum();
        let encoder = BlockEncoder {
            classes: self.classes,
            by_class: encoders,
            total_bits: self.class_bits + run_bits,
        };
        let decoder = BlockDecoder {
            class_bits: self.classes.bits,
            by_class: decoders.into(),
        };
        (encoder, decoder)
    }
}

pub(super) struct BlockEncoder {
    classes: Classes,
    by_class: Vec<Encoder>,
    /// The length of all the counted blocks, once written.
    pub(super) total_bits: usize,
}

impl BlockEncoder {
    /// The length of a block, once written.
    pub(super) fn bits(&self, runs: &[Run]) -> u32 {
        self.classes.of(runs).map_or(0, |class| {
            let encoder = &self.by_class[class];
            self.classes.bits + runs.iter().map(|&run| encoder.bits(run)).sum::<u32>()
        })
    }

    pub(super) fn write(&self, runs: &[Run], out: &mut BitWriter) {
        if let Some(class) = self.classes.of(runs) {
            out.push(class as u64, self.classes.bits);
            runs.iter()
                .for_each(|&run| self.by_class[class].write(run, out));
        }
    }
}

#[derive(Clone)]
pub(super) struct BlockDecoder {
    class_bits: u32,
    by_class: Box<[Decoder]>,
}

impl BlockDecoder {
    /// The runs of the block in `start..end` of `bits`.
    #[inline(always)]
    pub(super) fn runs<'a>(&'a self, bits: &'a Bits, start: usize, end: usize) -> Runs<'a> {
        let class = bits.window(start) & low_mask(self.class_bits);
        let first_run = end.min(start + self.class_bits as usize);
        self.by_class[class as usize].runs(bits, first_run, end)
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.by_class) + self.by_class.iter().map(Decoder::heap_bytes).sum::<usize>()
    }
}

//! From a text to its compressed parts: quickly, or in little memory. Both ways give the same index.

mod induced;
mod lean;
mod permuted_lcp;
mod quick;

use libsais::SuffixArrayConstruction;

pub(crate) use self::lean::from_pieces;
pub(crate) use self::quick::{from_strings, from_text};
use crate::alphabet::Code;
use crate::builder::Options;
use crate::psi::Step;
use crate::repeats::{Repeats, RepeatsWriter};
use crate::sampled_tree::{SampledTree, TreeWriter};

/// The entries of a batch, which has a bit for each in one word.
const WORD: usize = u64::BITS as usize;

/// The places of those among up to [`WORD`] values that pass `test`, with no branch on each.
#[inline(always)]
fn places_where(values: &[u32], test: impl Fn(u32) -> bool) -> impl Iterator<Item = usize> {
    let passed = values.iter().rev().map(|&value| u64::from(test(value)));
    let mut mask = passed.fold(0, |mask, bit| mask << 1 | bit);
    std::iter::from_fn(move || {
        let place = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        place
    })
}

/// Sorts the suffixes of `text`, whose values are below 2³¹, into the start of `suffixes`. The rest
/// of that is room for `libsais`.
fn sort_with_libsais(text: &mut [u32], suffixes: &mut [u32]) {
    if !text.is_empty() {
        SuffixArrayConstruction::for_text_mut(bytemuck::cast_slice_mut::<u32, i32>(text))
            .in_borrowed_buffer(bytemuck::cast_slice_mut::<u32, i32>(suffixes))
            .single_threaded()
            .run()
            .expect("suffix sorting fails only when memory runs out");
    }
}

/// The step of each row of a text of `len` symbols, whose least code is `least`. For the row after
/// each entry, `entry_at` tells whether a new code starts there, and gives Ψ.
fn steps(
    len: usize,
    least: Code,
    entry_at: impl Fn(usize) -> (bool, usize) + Clone,
) -> impl Iterator<Item = Step> + Clone {
    (0..len + 1).scan(least.0 - 1, move |code, row| {
        let Some(entry) = row.checked_sub(1) else {
            return Some(Step {
                first: Code::END,
                rest: 0,
            });
        };
        let (starts_code, rest) = entry_at(entry);
        *code += u32::from(starts_code);
        Some(Step {
            first: Code(*code),
            rest,
        })
    })
}

/// Makes the parts that follow from the LCPs of neighbouring rows, in one pass.
struct LcpParts {
    spacing: usize,
    tree: Option<TreeWriter>,
    repeats: Option<RepeatsWriter>,
    row: u32,
}

impl LcpParts {
    fn new(options: Options) -> Self {
        let spacing = options.sample_rate.div_ceil(2);
        Self {
            spacing,
            tree: options.lcp.then(|| TreeWriter::new(spacing)),
            repeats: options.chunk_len.map(RepeatsWriter::new),
            row: 0,
        }
    }

    /// Takes the next row, from 1, with the LCPs that [`TreeWriter::push`] asks for.
    #[inline]
    fn push(&mut self, lcp: u32, longer_lcp: u32, starts_chunk: bool) {
        self.row += 1;
        if let Some(tree) = &mut self.tree {
            tree.push(self.row, lcp, longer_lcp);
        }
        if let Some(repeats) = &mut self.repeats {
            repeats.push(self.row, lcp, starts_chunk);
        }
    }

    fn finish(self) -> (Option<SampledTree>, Option<Repeats>) {
        (
            self.tree.and_then(|tree| tree.finish(self.row)),
            self.repeats.and_then(|repeats| repeats.finish(self.row)),
        )
    }
}

//! The build in little memory. The text is never copied plainly, and one packed array is first the
//! suffix array and then Ψ.
//!
//! With n symbols, σ of them distinct, the peak is about log n + log σ + 8 bits a symbol, and 4 bytes
//! for each distinct symbol.

use std::rc::Rc;

use super::induced::{Buckets, sort_suffixes};
use super::permuted_lcp::PermutedLcp;
use super::{LcpParts, WORD, steps};
use crate::alphabet::{Alphabet, Code};
use crate::bits::Packed;
use crate::builder::Options;
use crate::csa::Csa;
use crate::layout::{Layout, Place};
use crate::psi::Psi;
use crate::repeats::Repeats;
use crate::sampled_tree::SampledTree;
use crate::samples::Samples;

/// Indexes the text of `len` symbols that `pieces` shows in order. Its length has been checked.
pub(crate) fn from_pieces<T: Copy + Ord + Into<u64>>(
    len: usize,
    pieces: &impl Fn(&mut dyn FnMut(&[T])),
    options: Options,
) -> Csa {
    let (alphabet, ranks) = Alphabet::encode_packed(len, pieces);
    assemble(alphabet, ranks, options)
}

/// `text` has the rank of each symbol in the alphabet.
fn assemble(alphabet: Alphabet, text: Packed, options: Options) -> Csa {
    let len = text.len();
    let layout = Layout::new(&[len], options);
    let buckets = Buckets::of(&text, alphabet.len());
    // Row 0 is left out of `suffixes`: entry `i` is row `i + 1`.
    let suffixes = sort_suffixes(&text, &buckets);
    let (tree, repeats) = if options.needs_lcp_array() {
        scan_lcps(&text, &suffixes, options)
    } else {
        (None, None)
    };
    let (psi, sampled_rows) = into_psi(text, suffixes, &buckets, &layout);
    let samples = Samples::new(sampled_rows);
    // The steps own the array, so that it is freed as soon as they have been read for the last time.
    let plain = Rc::new((buckets.starts, psi));
    let entry_at = move |entry| (plain.0.get(entry), plain.1.get(entry));
    let steps = steps(len, Code::FIRST_SYMBOL, entry_at);
    Csa {
        psi: Psi::new(steps, len + 1, alphabet.len(), options.sample_rate),
        alphabet,
        samples,
        layout,
        chunk_len: options.chunk_len,
        tree: tree.map(Box::new),
        repeats: repeats.map(Box::new),
    }
}

fn scan_lcps(
    text: &Packed,
    suffixes: &Packed,
    options: Options,
) -> (Option<SampledTree>, Option<Repeats>) {
    let (len, mut parts) = (text.len(), LcpParts::new(options));
    let (spacing, chunk_len) = (parts.spacing, options.chunk_len.unwrap_or(usize::MAX));
    let lcps = PermutedLcp::new(text, suffixes, spacing.min(chunk_len));
    for position in suffixes.iter() {
        let own = lcps.get(position);
        // The tree asks only for a longer LCP of two spacings or more, which leaves one spacing here.
        let longer = (position.checked_sub(spacing)).filter(|_| own as usize >= spacing);
        let starts_chunk = position.is_multiple_of(chunk_len) && len - position >= chunk_len;
        parts.push(own, longer.map_or(0, |at| lcps.get(at)), starts_chunk);
    }
    drop(lcps);
    parts.finish()
}

/// Turns the suffix array into Ψ, by way of the symbol before each suffix. Also returns the row of
/// each sample.
fn into_psi(
    mut text: Packed,
    mut entries: Packed,
    buckets: &Buckets,
    layout: &Layout,
) -> (Packed, Vec<u32>) {
    let len = text.len();
    let sample_before = |offset| layout.sample_before(Place { string: 0, offset });
    let mut sampled_rows = vec![0; sample_before(len).0 + 1];
    if len == 0 {
        return (entries, sampled_rows);
    }
    let mut positions = [0; WORD];
    for first in (0..len).step_by(WORD) {
        let positions = entries.unpack(first..len, &mut positions);
        text.prefetch(positions);
        for (entry, &position) in (first..).zip(positions) {
            let position = position as usize;
            if let (sample, 0) = sample_before(position) {
                sampled_rows[sample] = entry as u32 + 1;
            }
            entries.set(entry, text.get(position.saturating_sub(1)));
        }
    }
    let last_symbol = text.get(len - 1);
    text.fill(|push| (0..len).for_each(|entry| push(entries.get_wide(entry))));

    let mut heads = buckets.heads();
    let mut precede = |symbol: usize, row: usize| {
        entries.set(heads[symbol] as usize, row);
        heads[symbol] += 1;
    };
    precede(last_symbol, 0);
    // No symbol precedes the whole text, which is the first sample.
    for (symbol, row) in text.iter().zip(1..) {
        if row != sampled_rows[0] as usize {
            precede(symbol, row);
        }
    }
    (entries, sampled_rows)
}

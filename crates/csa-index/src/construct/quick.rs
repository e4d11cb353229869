//! The quick build, with no more than two arrays of 32-bit integers at a time.

use super::{LcpParts, sort_with_libsais, steps};
use crate::alphabet::{Alphabet, Code};
use crate::bits::Flags;
use crate::builder::Options;
use crate::csa::Csa;
use crate::layout::Layout;
use crate::psi::Psi;
use crate::repeats::Repeats;
use crate::sampled_tree::SampledTree;
use crate::samples::Samples;

/// Set beside a position's LCP if a chunk starts there. Lengths leave this bit free.
const STARTS_CHUNK: u32 = 1 << 31;
/// LCPs are fetched for this many rows at once, so that the cache misses overlap.
const BATCH: usize = 256;
/// Spare room in the output with which `libsais` takes its quickest path on small alphabets.
const SORTING_ROOM: usize = 6000;

/// Indexes one text. Its length has been checked.
pub(crate) fn from_text<T: Copy + Ord + Into<u64>>(text: &[T], options: Options) -> Csa {
    let (alphabet, codes) = Alphabet::encode(text, 0);
    let layout = Layout::new(&[text.len()], options);
    assemble(alphabet, codes, layout, options, &|suffixes| {
        lcp_by_position(text, suffixes)
    })
}

/// Indexes one or more strings, given end to end in `symbols`.
pub(crate) fn from_strings<T: Copy + Ord + Into<u64>>(
    symbols: Vec<T>,
    lens: &[usize],
    options: Options,
) -> Csa {
    let layout = Layout::new(lens, options);
    let (alphabet, mut codes) = Alphabet::encode(&symbols, lens.len() - 1);
    let mut end = symbols.len();
    drop(symbols);
    codes.resize(layout.text_len(), 0);
    for (string, len) in lens.iter().enumerate().skip(1).rev() {
        let start = end - len;
        codes.copy_within(start..end, start + string);
        codes[start + string - 1] = Code::SEPARATOR.0;
        end = start;
    }
    let text = if options.needs_lcp_array() {
        codes.clone()
    } else {
        Vec::new()
    };
    assemble(alphabet, codes, layout, options, &|suffixes| {
        lcp_by_position(&text, suffixes)
    })
}

fn assemble(
    alphabet: Alphabet,
    codes: Vec<u32>,
    layout: Layout,
    options: Options,
    lcp_by_position: &dyn Fn(&[u32]) -> Vec<u32>,
) -> Csa {
    let len = codes.len();
    // Row 0 is left out of `suffixes`: entry `i` is row `i + 1`.
    let (mut suffixes, starts_symbol) = sort_suffixes(codes, alphabet.len());
    let (tree, repeats) = if options.needs_lcp_array() {
        scan_lcps(&suffixes, lcp_by_position(&suffixes), &layout, options)
    } else {
        (None, None)
    };

    let mut row_at = vec![0; len + 1];
    for (&position, row) in suffixes.iter().zip(1..) {
        row_at[position as usize] = row;
    }
    let mut sampled_rows = Vec::new();
    for string in 0..layout.string_count() {
        let rows = &row_at[layout.span(string).start..];
        sampled_rows.extend(
            layout
                .segments(string)
                .map(|(_, offsets)| rows[offsets.start]),
        );
    }
    for entry in &mut suffixes {
        *entry = row_at[*entry as usize + 1];
    }
    drop(row_at);

    let least = if layout.string_count() > 1 {
        Code::SEPARATOR
    } else {
        Code::FIRST_SYMBOL
    };
    let entry_at = |entry| (starts_symbol.get(entry), suffixes[entry] as usize);
    let steps = steps(len, least, entry_at);
    let psi = Psi::new(steps, len + 1, alphabet.len(), options.sample_rate);
    drop(suffixes);
    Csa {
        alphabet,
        psi,
        samples: Samples::new(sampled_rows),
        layout,
        chunk_len: options.chunk_len,
        tree: tree.map(Box::new),
        repeats: repeats.map(Box::new),
    }
}

/// The suffix array, and a flag at each entry whose first code differs from the one before.
fn sort_suffixes(mut codes: Vec<u32>, alphabet_len: usize) -> (Vec<u32>, Flags) {
    let (len, code_count) = (codes.len(), alphabet_len + Code::FIRST_SYMBOL.0 as usize);
    let mut suffixes = vec![0u32; code_count.max(len + SORTING_ROOM.min(len / 4))];
    for &code in &codes {
        suffixes[code as usize] += 1;
    }
    let (mut starts_symbol, mut start) = (Flags::up_to(len), 0);
    for count in &mut suffixes[..code_count] {
        starts_symbol.set(start);
        start += std::mem::take(count) as usize;
    }
    sort_with_libsais(&mut codes, &mut suffixes);
    suffixes.truncate(len);
    (suffixes, starts_symbol)
}

/// For each position, what its suffix shares with the one sorted before it. Linear, since the
/// value falls by at most 1 from one position to the next.
fn lcp_by_position<T: Eq>(text: &[T], suffixes: &[u32]) -> Vec<u32> {
    let mut table = vec![0; text.len()];
    let mut previous = text.len() as u32;
    for &position in suffixes {
        table[position as usize] = previous;
        previous = position;
    }
    let mut shared = 0;
    for (position, entry) in table.iter_mut().enumerate() {
        let pairs = text[position + shared..]
            .iter()
            .zip(&text[*entry as usize + shared..]);
        shared += pairs.take_while(|(a, b)| a == b).count();
        *entry = shared as u32;
        shared = shared.saturating_sub(1);
    }
    table
}

fn scan_lcps(
    suffixes: &[u32],
    mut lcps: Vec<u32>,
    layout: &Layout,
    options: Options,
) -> (Option<SampledTree>, Option<Repeats>) {
    if let Some(chunk_len) = options.chunk_len {
        for string in 0..layout.string_count() {
            let chunks = lcps[layout.span(string)].chunks_exact_mut(chunk_len);
            chunks.for_each(|chunk| chunk[0] |= STARTS_CHUNK);
        }
    }
    let mut parts = LcpParts::new(options);
    let mut fetched = [(0, 0); BATCH];
    for batch in suffixes.chunks(BATCH) {
        for (slot, &position) in fetched.iter_mut().zip(batch) {
            let longer = (position as usize).checked_sub(parts.spacing);
            *slot = (
                lcps[position as usize],
                longer.map_or(0, |longer| lcps[longer]),
            );
        }
        for &(own, longer) in &fetched[..batch.len()] {
            parts.push(
                own & !STARTS_CHUNK,
                longer & !STARTS_CHUNK,
                own & STARTS_CHUNK != 0,
            );
        }
    }
    drop(lcps);
    parts.finish()
}

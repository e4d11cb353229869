//! Naming rows that are stored plainly: a fingerprint finds a candidate, and a comparison verifies it.

use lyndon::common_prefix;
use twod_grid::Symbol;

use super::fingerprint::RollingHash;
use super::rows::{Naming, RowStore};
use crate::counters::Counters;
use crate::ids::RowId;

/// An overlap of up to this many cells is compared again instead of being looked up.
const SHORT_OVERLAP: usize = 16;

/// Distinct plain rows of one width, which can be found by their fingerprints.
pub trait PlainRowSet<T: Symbol> {
    /// The hash that gave the fingerprints, and the length of a row.
    fn hash(&self) -> (RollingHash, usize);

    /// The same rows, for their overlaps.
    fn store(&self) -> &impl RowStore<T>;

    /// The cells of the row `name`.
    fn row(&self, name: RowId) -> &[T];

    /// A quick test that passes the fingerprint of every row, and few others.
    fn may_contain(&self, fingerprint: u64) -> bool;

    /// The row that `is_it` accepts, among those that may have `fingerprint`.
    fn find(&self, fingerprint: u64, is_it: impl FnMut(RowId) -> bool) -> Option<RowId>;
}

/// Does the work of [`RowNamer::name_windows`](super::RowNamer::name_windows) for plain rows.
#[inline]
pub fn name_by_fingerprints<T: Symbol>(
    rows: &impl PlainRowSet<T>,
    text: &[T],
    naming: &mut Naming,
    counters: &mut Counters,
) {
    let (hash, width) = rows.hash();
    counters.cells_read += text.len() as u64;
    let (mut x, mut sum) = (0, RollingHash::sum(&text[..width]));
    let mut last_named: Option<(RowId, usize)> = None;
    while let Some(proposal) = next_proposal(rows, text, x, sum) {
        (x, sum) = proposal;
        let window = &text[x..x + width];
        let behind = last_named.map(|(name, start)| (name, x - start));
        let is_window = |name| confirm(rows, name, window, behind, naming, counters);
        if let Some(mut name) = rows.find(hash.fingerprint(sum), is_window) {
            if let Some((left, 1)) = behind {
                naming.successors.set(left, name);
            }
            let first = x;
            (x, name, sum) = follow(rows, text, (x, name, sum), naming);
            counters.cells_read += (x - first) as u64;
            last_named = Some((name, x));
        }
        let Some(&entering) = text.get(x + width) else {
            return;
        };
        (x, sum) = (x + 1, hash.roll(sum, text[x], entering));
    }
}

/// Whether `window` is the row `name`. `behind` is the last named window and its distance back:
/// where the two overlap, the rows' remembered overlap stands in for the comparison.
#[inline]
fn confirm<T: Symbol>(
    rows: &impl PlainRowSet<T>,
    name: RowId,
    window: &[T],
    behind: Option<(RowId, usize)>,
    naming: &mut Naming,
    counters: &mut Counters,
) -> bool {
    let width = window.len();
    let mut known = 0;
    if let Some((left, shift)) = behind
        && 4 * shift < width
        && width - shift > SHORT_OVERLAP
    {
        known = width - shift;
        if naming
            .overlaps
            .get(rows.store(), left, shift, name, counters)
            < known
        {
            return false;
        }
    }
    counters.store_queries += 1;
    counters.cells_read += (width - known) as u64;
    rows.row(name)[known..] == window[known..]
}

/// The first window from `x` on that may be a row, and its sum. `sum` is that of window `x`.
#[inline]
fn next_proposal<T: Symbol>(
    rows: &impl PlainRowSet<T>,
    text: &[T],
    mut x: usize,
    mut sum: u64,
) -> Option<(usize, u64)> {
    let (hash, width) = rows.hash();
    let mut changes = text[x..].iter().zip(&text[x + width..]);
    while !rows.may_contain(hash.fingerprint(sum)) {
        let (&leaving, &entering) = changes.next()?;
        sum = hash.roll(sum, leaving, entering);
        x += 1;
    }
    Some((x, sum))
}

/// Records that window `x` is the row `name`, and goes on while each next window is the known
/// successor of the last, which takes one cell to tell. Returns the last window, its name and sum.
#[inline]
fn follow<T: Symbol>(
    rows: &impl PlainRowSet<T>,
    text: &[T],
    (mut x, mut name, mut sum): (usize, RowId, u64),
    naming: &mut Naming,
) -> (usize, RowId, u64) {
    let (hash, width) = rows.hash();
    loop {
        let start = x;
        let next = naming.successors.get(name);
        // A row that follows itself is flat, and lasts as long as its colour does.
        if next == Some(name) {
            x += common_prefix(&text[x + width - 1..], &text[x + width..]);
        }
        naming.push(start..x + 1, name);
        match (next, text.get(x + width)) {
            (Some(next), Some(&cell)) if rows.row(next)[width - 1] == cell => {
                (x, name, sum) = (x + 1, next, hash.roll(sum, text[x], cell));
            }
            _ => return (x, name, sum),
        }
    }
}

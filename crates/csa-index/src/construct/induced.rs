//! Suffix sorting in packed arrays, by Nong, Zhang and Chan's induced sorting.
//!
//! A suffix is *rising* if it sorts before the next shorter one, and *falling* otherwise. A *valley*
//! is a rising suffix that follows a falling one. The order of all suffixes is induced from that of
//! the valleys, of which there are about a third as many. `libsais` sorts those, since it takes 8
//! bytes for each suffix that it is given.

use super::{WORD, places_where, sort_with_libsais};
use crate::bits::{Flags, Packed};

/// The entries of the suffix array that start with each symbol.
pub(super) struct Buckets {
    /// Set at the first entry of each bucket, and at the end of the last.
    pub(super) starts: Flags,
    count: usize,
}

impl Buckets {
    /// Every symbol below `count` occurs in `text`.
    pub(super) fn of(text: &Packed, count: usize) -> Self {
        let mut sizes = vec![0u32; count];
        text.iter().for_each(|symbol| sizes[symbol] += 1);
        let (mut starts, mut start) = (Flags::up_to(text.len()), 0);
        for size in sizes {
            starts.set(start);
            start += size as usize;
        }
        starts.set(start);
        Self { starts, count }
    }

    fn bounds(&self, skipped: usize) -> Vec<u32> {
        let mut bounds = Vec::with_capacity(self.count);
        let all = self.starts.ones().map(|entry| entry as u32);
        bounds.extend(all.skip(skipped).take(self.count));
        bounds
    }

    /// The first entry of each bucket.
    pub(super) fn heads(&self) -> Vec<u32> {
        self.bounds(0)
    }

    /// The entry after each bucket.
    fn tails(&self) -> Vec<u32> {
        self.bounds(1)
    }
}

/// The suffix array of `text`. Its entries have room for the text's length.
pub(super) fn sort_suffixes(text: &Packed, buckets: &Buckets) -> Packed {
    let blank = || Packed::zeroed(text.len(), text.len() as u64);
    if text.is_empty() {
        return blank();
    }
    let valleys = find_valleys(text);
    let mut suffixes = blank();
    seed(text, buckets, &mut suffixes, valleys.ones());
    induce(text, buckets, &mut suffixes);
    let names = name_valleys(text, &valleys, suffixes);
    let sorted = sort_valleys(names, valleys);

    let mut suffixes = blank();
    seed(text, buckets, &mut suffixes, sorted.iter().rev());
    drop(sorted);
    induce(text, buckets, &mut suffixes);
    suffixes
}

fn find_valleys(text: &Packed) -> Flags {
    let last = text.len() - 1;
    let mut valleys = Flags::up_to(text.len());
    let (mut next, mut next_rises) = (text.get(last), false);
    for position in (0..last).rev() {
        let symbol = text.get(position);
        let rises = symbol < next + usize::from(next_rises);
        valleys.set_if(position + 1, next_rises & !rises);
        (next, next_rises) = (symbol, rises);
    }
    valleys
}

/// Puts each valley at the end of its bucket, before those that came earlier.
fn seed(
    text: &Packed,
    buckets: &Buckets,
    suffixes: &mut Packed,
    valleys: impl Iterator<Item = usize>,
) {
    let mut tails = buckets.tails();
    for position in valleys {
        let tail = &mut tails[text.get(position)];
        *tail -= 1;
        suffixes.set(*tail as usize, position);
    }
}

/// A word's worth of entries, with the suffix that each may place. Reading a batch ahead lets its
/// cache misses overlap, and the mask saves a branch that no processor could predict.
struct Batch {
    first: usize,
    /// A bit for each entry that may place a suffix, and has yet to.
    pending: u64,
    /// The position and the first symbol of the next longer suffix.
    longer: [(u32, u32); WORD],
}

impl Batch {
    /// `places` is given the first symbols of the longer suffix and of the entry's own.
    #[inline(always)]
    fn read(
        text: &Packed,
        suffixes: &Packed,
        first: usize,
        places: fn(usize, usize) -> bool,
    ) -> Self {
        let mut batch = Self {
            first,
            pending: 0,
            longer: [(0, 0); WORD],
        };
        let mut positions = [0; WORD];
        let positions = suffixes.unpack(first..text.len(), &mut positions);
        text.prefetch(positions);
        for (entry, &position) in (first..).zip(positions) {
            batch.note(text, entry, position as usize, places);
        }
        batch
    }

    /// Takes in that `entry` now holds `position`, if it is in the batch. An entry of 0, whether
    /// empty or the whole text, places nothing.
    #[inline(always)]
    fn note(
        &mut self,
        text: &Packed,
        entry: usize,
        position: usize,
        places: fn(usize, usize) -> bool,
    ) {
        let offset = entry.wrapping_sub(self.first);
        if offset < WORD {
            let longer = position.saturating_sub(1);
            let symbol = text.get(longer);
            let is_pending = (position > 0) & places(symbol, text.get(position));
            self.longer[offset] = (longer as u32, symbol as u32);
            self.pending = self.pending & !(1 << offset) | u64::from(is_pending) << offset;
        }
    }

    /// Ends the wait of a pending entry, and returns its longer suffix.
    #[inline(always)]
    fn take(&mut self, offset: u32) -> (usize, usize) {
        self.pending ^= 1 << offset;
        let (position, symbol) = self.longer[offset as usize];
        (position as usize, symbol as usize)
    }
}

/// Places the falling suffixes from the left, and then the rising ones from the right, each when the
/// next shorter suffix is met.
fn induce(text: &Packed, buckets: &Buckets, suffixes: &mut Packed) {
    let last = text.len() - 1;
    let mut heads = buckets.heads();
    let head = &mut heads[text.get(last)];
    suffixes.set(*head as usize, last);
    *head += 1;
    let falls = |symbol, next| symbol >= next;
    for first in (0..text.len()).step_by(WORD) {
        let mut batch = Batch::read(text, suffixes, first, falls);
        while batch.pending != 0 {
            let (position, symbol) = batch.take(batch.pending.trailing_zeros());
            let entry = heads[symbol] as usize;
            heads[symbol] += 1;
            suffixes.set(entry, position);
            batch.note(text, entry, position, falls);
        }
    }
    drop(heads);

    let mut tails = buckets.tails();
    let may_rise = |symbol, next| symbol <= next;
    for first in (0..text.len()).step_by(WORD).rev() {
        let mut batch = Batch::read(text, suffixes, first, may_rise);
        while let Some(offset) = batch.pending.checked_ilog2() {
            let (position, symbol) = batch.take(offset);
            // Among equal symbols a suffix is of the next one's kind, and the rising ones lie past the tail.
            if tails[symbol] as usize <= first + offset as usize {
                tails[symbol] -= 1;
                suffixes.set(tails[symbol] as usize, position);
                batch.note(text, tails[symbol] as usize, position, may_rise);
            }
        }
    }
}

/// For each valley in the order of the text, the rank of the symbols from it to the next valley.
/// `suffixes` has the valleys in the order of those.
fn name_valleys(text: &Packed, valleys: &Flags, mut suffixes: Packed) -> Packed {
    let (mut count, mut positions) = (0, [0; WORD]);
    for first in (0..text.len()).step_by(WORD) {
        let positions = suffixes.unpack(first..text.len(), &mut positions);
        for offset in places_where(positions, |position| valleys.get(position as usize)) {
            suffixes.set(count, positions[offset] as usize);
            count += 1;
        }
    }
    // Valleys are never neighbours, so each has an entry of its own past the list.
    let entry_of = |position: usize| count + position / 2;
    let (mut name, mut previous, mut ranks) = (0, None, [0; WORD]);
    for first in (0..count).step_by(WORD) {
        let positions = suffixes.unpack(first..count, &mut positions);
        text.prefetch(positions);
        for (&position, rank) in positions.iter().zip(&mut ranks) {
            let position = position as usize;
            let differs = |previous| !agree_to_next_valley(text, valleys, previous, position);
            name += usize::from(previous.replace(position).is_some_and(differs));
            *rank = name;
        }
        for (&position, rank) in positions.iter().zip(ranks) {
            suffixes.set(entry_of(position as usize), rank);
        }
    }
    let mut names = Packed::zeroed(count, name as u64);
    let name_at = |position| suffixes.get_wide(entry_of(position));
    names.fill(|push| valleys.ones().map(name_at).for_each(push));
    names
}

#[inline]
fn agree_to_next_valley(text: &Packed, valleys: &Flags, a: usize, b: usize) -> bool {
    for offset in 0..text.len() - a.max(b) {
        let (a, b) = (a + offset, b + offset);
        if text.get(a) != text.get(b) {
            return false;
        }
        if offset > 0 && valleys.get(a) | valleys.get(b) {
            return valleys.get(a) & valleys.get(b);
        }
    }
    false
}

/// The positions of the valleys, in the order of their suffixes.
fn sort_valleys(names: Packed, valleys: Flags) -> Packed {
    let mut text: Vec<u32> = names.iter().map(|name| name as u32).collect();
    drop(names);
    let mut order = vec![0; text.len()];
    sort_with_libsais(&mut text, &mut order);
    let mut positions = text;
    positions.clear();
    positions.extend(valleys.ones().map(|position| position as u32));
    for valley in &mut order {
        *valley = positions[*valley as usize];
    }
    drop((positions, valleys));
    Packed::new(&order)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_short_text_of_three_symbols_is_sorted() {
        for len in 0..=8 {
            for digits in 0..3u32.pow(len) {
                let text: Vec<u32> = (0..len).map(|at| digits / 3u32.pow(at) % 3).collect();
                let count = text.iter().max().map_or(0, |most| most + 1);
                if !(0..count).all(|symbol| text.contains(&symbol)) {
                    continue;
                }
                let packed = Packed::new(&text);
                let sorted = sort_suffixes(&packed, &Buckets::of(&packed, count as usize));
                let mut expected: Vec<usize> = (0..text.len()).collect();
                expected.sort_by_key(|&position| &text[position..]);
                assert!(sorted.iter().eq(expected), "{text:?}");
            }
        }
    }
}

//! Verifies patterns whose rows are compressed, decoding each row once in a search.
//!
//! A row that has been decoded and found equal to the text is *known* to lie at that place. Later
//! candidates are compared with the place, so the answer is still decided by cells, and the search
//! keeps a few words for each distinct row and pattern that it has matched.

use hashbrown::HashMap;
use twod_approx::kernels::prefetch_far;
use twod_core::{Matcher, RowId, Slot};
use twod_grid::{GridView, Region, Symbol};

/// The places in a streamed text pass by, so its known rows are copied, up to this many bytes. That
/// is half of what the stream itself holds among dense matches, such as those of `tiles`.
const MAX_COPIED_BYTES: usize = 8 << 20;
/// A row of up to this many bytes is always copied, since it is no larger than a few words. The places
/// of such rows lie scattered, and would cost `glyphs` a cache miss each.
const SHORT_ROW_BYTES: usize = 32;
/// The rows that are decoded side by side, which is as many as a self-index gains by.
const ROWS_AT_ONCE: usize = 16;

/// The rows of a text that are in memory. All the windows of one text must have one stride.
#[derive(Clone, Copy, Debug)]
pub struct TextWindow<'a, T: Symbol> {
    /// The rows.
    pub cells: GridView<'a, T>,
    /// The number of the first of them in the text.
    pub top: usize,
    /// Whether a later part of the search will have to do without them.
    pub is_passing: bool,
}

impl<'a, T: Symbol> TextWindow<'a, T> {
    /// A text that stays in memory.
    pub fn whole(cells: GridView<'a, T>) -> Self {
        Self {
            cells,
            top: 0,
            is_passing: false,
        }
    }

    /// The rows from the window's row `first` down.
    pub fn rows_from(self, first: usize) -> GridView<'a, T> {
        let (width, height) = (self.cells.width(), self.cells.height());
        (self.cells).crop(Region::new(0, first, width, height - first))
    }

    #[inline]
    fn place_of(self, x: usize, y: usize) -> Place {
        Place((self.top + y) as u64 * self.cells.stride() as u64 + x as u64)
    }

    /// The `len` cells from a place in the text, if the window has them.
    #[inline]
    fn get(self, Place(place): Place, len: usize) -> Option<&'a [T]> {
        let start = usize::try_from(place.checked_sub(self.place_of(0, 0).0)?).ok()?;
        self.cells.buffer().get(start..)?.get(..len)
    }
}

/// A cell's offset in the whole text, or with [`Place::COPIED`] a byte's offset in the copies.
#[derive(Clone, Copy, Debug)]
struct Place(u64);

impl Place {
    const COPIED: u64 = 1 << 63;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    Equal,
    Unequal,
    /// Unequal, though the fingerprints agreed, so this many rows were decoded in vain.
    Collisions(usize),
}

/// What one search has verified so far.
#[derive(Debug, Default)]
pub(super) struct Known {
    /// The corner of an occurrence of each pattern whose rows are not short.
    patterns: HashMap<Slot, Place>,
    /// By width and name.
    rows: HashMap<(u32, RowId), Place>,
    copies: Vec<u8>,
    /// The names of the candidate's rows, and the numbers of those that are not known.
    names: Vec<RowId>,
    unknown: Vec<u32>,
    /// The rows that were last decoded, aligned for any cell.
    decoded: Vec<u64>,
    /// The rows that have been decoded.
    pub(super) decoded_rows: u64,
}

impl Known {
    /// The text from the corner of an earlier occurrence of a pattern of this size, if the window has one.
    #[inline]
    pub(super) fn occurrence<'a, T: Symbol>(
        &self,
        slot: Slot,
        (width, height): (usize, usize),
        window: TextWindow<'a, T>,
    ) -> Option<&'a [T]> {
        let len = (height - 1) * window.cells.stride() + width;
        window.get(*self.patterns.get(&slot)?, len)
    }

    /// Compares the pattern in `slot` with the `region` of the window, which has its size.
    pub(super) fn verify<T: Symbol>(
        &mut self,
        matcher: &impl Matcher<T>,
        slot: Slot,
        window: TextWindow<'_, T>,
        region: Region,
    ) -> Verdict {
        let (cells, width) = (window.cells.crop(region), region.width());
        let has_short_rows = width * size_of::<T>() <= SHORT_ROW_BYTES;
        cells.rows().for_each(prefetch_row);
        self.names.clear();
        matcher.row_names(slot, &mut self.names);
        self.unknown.clear();
        for ((y, row), &name) in (0..).zip(cells.rows()).zip(&self.names) {
            match self.equals_row(name, row, window) {
                Some(true) => {}
                Some(false) => return Verdict::Unequal,
                None => self.unknown.push(y),
            }
        }
        let verdict = match self.unknown.is_empty() {
            true => Verdict::Equal,
            false if !matcher.may_equal(slot, cells) => Verdict::Unequal,
            false => self.decode_unknown(matcher, slot, window, region),
        };
        if verdict == Verdict::Equal && !has_short_rows {
            (self.patterns).insert(slot, window.place_of(region.x(), region.y()));
        }
        verdict
    }

    /// Whether `row` is the row `name`, or `None` if that is not known.
    #[inline]
    fn equals_row<T: Symbol>(
        &self,
        name: RowId,
        row: &[T],
        window: TextWindow<'_, T>,
    ) -> Option<bool> {
        let place = *self.rows.get(&(row.len() as u32, name))?;
        let known = match place.0.checked_sub(Place::COPIED) {
            Some(start) => &self.copies[start as usize..][..size_of_val(row)],
            None => bytemuck::cast_slice(window.get(place, row.len())?),
        };
        Some(bytes_equal(known, bytemuck::cast_slice(row)))
    }

    /// Compares the pattern's unknown rows with those of `region`. The equal ones become known.
    fn decode_unknown<T: Symbol>(
        &mut self,
        matcher: &impl Matcher<T>,
        slot: Slot,
        window: TextWindow<'_, T>,
        region: Region,
    ) -> Verdict {
        let (cells, names) = (window.cells.crop(region), &self.names);
        // A row that repeats in the pattern must repeat in the text, and is then decoded once.
        self.unknown.sort_unstable_by_key(|&y| names[y as usize]);
        let mut repeats_agree = true;
        self.unknown.dedup_by(|&mut later, &mut first| {
            let (later, first) = (later as usize, first as usize);
            let is_repeat = names[later] == names[first];
            repeats_agree &= !is_repeat || cells.row(later) == cells.row(first);
            is_repeat
        });
        if !repeats_agree {
            return Verdict::Unequal;
        }
        for ys in self.unknown.chunks(ROWS_AT_ONCE) {
            let len = ys.len() * cells.width();
            let words = (len * size_of::<T>()).div_ceil(size_of::<u64>());
            self.decoded.resize(self.decoded.len().max(words), 0);
            let decoded = &mut bytemuck::cast_slice_mut(&mut self.decoded)[..len];
            matcher.read_rows(slot, ys, decoded);
            self.decoded_rows += ys.len() as u64;
            let mut collisions = 0;
            for (row, y) in (decoded.chunks(cells.width())).zip(ys.iter().map(|&y| y as usize)) {
                if row != cells.row(y) {
                    collisions += 1;
                    continue;
                }
                let copy = copy_if_needed(bytemuck::cast_slice(row), window, &mut self.copies);
                let place = copy.unwrap_or(window.place_of(region.x(), region.y() + y));
                self.rows.insert((row.len() as u32, names[y]), place);
            }
            if collisions > 0 {
                return Verdict::Collisions(collisions);
            }
        }
        Verdict::Equal
    }
}

/// Appends a row to `copies` and gives its place there, unless its place in `window` must do.
fn copy_if_needed<T: Symbol>(
    row: &[u8],
    window: TextWindow<'_, T>,
    copies: &mut Vec<u8>,
) -> Option<Place> {
    let (start, end) = (copies.len(), copies.len() + row.len());
    let is_copied = row.len() <= SHORT_ROW_BYTES || (window.is_passing && end <= MAX_COPIED_BYTES);
    is_copied.then(|| {
        // Doubling from any other size could pass the limit.
        copies.reserve_exact(end.next_power_of_two() - start);
        copies.extend_from_slice(row);
        Place(Place::COPIED | start as u64)
    })
}

/// Compares two rows of one length, without a call if that is from 8 to 16 bytes.
#[inline]
fn bytes_equal(a: &[u8], b: &[u8]) -> bool {
    match a.len() {
        8..=16 => {
            (a.first_chunk::<8>() == b.first_chunk()) & (a.last_chunk::<8>() == b.last_chunk())
        }
        _ => a == b,
    }
}

/// Starts to load the first lines of a row, so that the misses of several rows overlap.
#[inline]
pub(super) fn prefetch_row<T>(row: &[T]) {
    for at in (0..row.len()).step_by(64 / size_of::<T>()).take(4) {
        prefetch_far(row, at);
    }
}

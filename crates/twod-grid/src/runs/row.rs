//! One row of a run-length grid.

use std::ops::Range;

/// Run `i` holds `values[i]` and ends before column `ends[i]`. Neighbours differ, and none is empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RunRow<'a, T> {
    /// The column after the last of each run.
    pub ends: &'a [u32],
    /// The cell of each run.
    pub values: &'a [T],
}

impl<'a, T: Copy> RunRow<'a, T> {
    /// The number of runs.
    #[allow(clippy::len_without_is_empty, reason = "searched rows are never empty")]
    #[inline]
    pub fn len(self) -> usize {
        self.ends.len()
    }

    /// The first column of a run.
    #[inline]
    pub fn start(self, run: usize) -> usize {
        run.checked_sub(1).map_or(0, |before| self.end(before))
    }

    /// The column after the last of a run.
    #[inline]
    pub fn end(self, run: usize) -> usize {
        self.ends[run] as usize
    }

    /// The run that holds column `x`, by binary search.
    #[inline]
    pub fn run_at(self, x: usize) -> usize {
        self.ends.partition_point(|&end| end as usize <= x)
    }

    /// The run that holds column `x`, which is `finger` or after it, in O(log) of their distance.
    #[inline]
    pub fn run_from(self, finger: usize, x: usize) -> usize {
        gallop(self.ends, finger, |&end| end as usize <= x)
    }

    /// The value and length of each run, cut to the columns from `left` to before `right`.
    pub fn between(
        self,
        left: usize,
        right: usize,
    ) -> impl Iterator<Item = (T, usize)> + use<'a, T> {
        (self.run_at(left)..self.len()).map_while(move |run| {
            let (start, end) = (self.start(run).max(left), self.end(run).min(right));
            (start < end).then(|| (self.values[run], end - start))
        })
    }

    /// Fills `cells` with the cells from column `left` on.
    pub fn expand(self, left: usize, cells: &mut [T]) {
        const SHORT: usize = 32;
        let (first, mut done) = (self.run_at(left), 0);
        for (&end, &value) in self.ends[first..].iter().zip(&self.values[first..]) {
            let end = cells.len().min(end as usize - left);
            // A fill of fixed length needs no call, and the next run overwrites what it spills.
            match cells[done..].first_chunk_mut::<SHORT>() {
                Some(chunk) if end - done <= SHORT => *chunk = [value; SHORT],
                _ => cells[done..end].fill(value),
            }
            done = end;
            if done == cells.len() {
                break;
            }
        }
    }
}

impl<'a, T: Copy + Eq> RunRow<'a, T> {
    /// The stretches, each within one run, where this row differs from `other`, with this row's
    /// value there. Linear in the runs of both.
    pub fn changes_from(self, other: Self) -> impl Iterator<Item = (Range<u32>, T)> + use<'a, T> {
        let (mut mine, mut theirs, mut x) = (0, 0, 0);
        std::iter::from_fn(move || {
            loop {
                let (my_end, their_end) = (*self.ends.get(mine)?, other.ends[theirs]);
                let (value, old) = (self.values[mine], other.values[theirs]);
                let stretch = x..my_end.min(their_end);
                x = stretch.end;
                mine += usize::from(my_end == x);
                theirs += usize::from(their_end == x);
                if value != old {
                    return Some((stretch, value));
                }
            }
        })
    }

    /// Whether the cells from column `left` on are those of `pattern`, which must fit.
    #[inline]
    pub fn holds(self, left: usize, pattern: Self) -> bool {
        let first = self.run_at(left);
        let last = pattern.len() - 1;
        // A run that ends where an inner run of the pattern does is not the last of its row.
        (0..last).all(|run| {
            self.end(first + run) == left + pattern.end(run)
                && self.values[first + run] == pattern.values[run]
        }) && self.end(first + last) >= left + pattern.end(last)
            && self.values[first + last] == pattern.values[last]
    }
}

/// The first index from `finger` on whose item is not `before`, in O(log) of the distance to it.
#[inline]
pub fn gallop<E>(items: &[E], finger: usize, before: impl Fn(&E) -> bool) -> usize {
    let (mut low, mut step) = (finger, 1);
    while items.get(low + step - 1).is_some_and(&before) {
        low += step;
        step *= 2;
    }
    low + items[low..items.len().min(low + step - 1)].partition_point(before)
}

//! One row of a run-length grid.

/// Run `i` holds `values[i]` and ends before column `ends[i]`. Neighbours differ, and none is empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct RunRow<'a, T> {
    pub(crate) ends: &'a [u32],
    pub(crate) values: &'a [T],
}

impl<'a, T: Copy> RunRow<'a, T> {
    /// The number of runs.
    #[inline]
    pub(crate) fn len(self) -> usize {
        self.ends.len()
    }

    /// The first column of a run.
    #[inline]
    pub(crate) fn start(self, run: usize) -> usize {
        run.checked_sub(1).map_or(0, |before| self.end(before))
    }

    /// The column after the last of a run.
    #[inline]
    pub(crate) fn end(self, run: usize) -> usize {
        self.ends[run] as usize
    }

    /// The run that holds column `x`, by binary search.
    #[inline]
    pub(crate) fn run_at(self, x: usize) -> usize {
        self.ends.partition_point(|&end| end as usize <= x)
    }

    /// The value and length of each run, cut to the columns from `left` to before `right`.
    pub(crate) fn between(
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
    pub(crate) fn expand(self, left: usize, cells: &mut [T]) {
        let mut done = 0;
        for (value, len) in self.between(left, left + cells.len()) {
            cells[done..done + len].fill(value);
            done += len;
        }
    }
}

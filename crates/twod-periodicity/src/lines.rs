//! The Z algorithm, with whole lines of cells for letters.

use twod_grid::GridView;

/// Sets `agreed[k]`, for each `k` in it, to the number of leading lines of a moved text that equal
/// those of a fixed one from line `k` on. Both have `count` lines. `equals_own(a, b)` compares two lines
/// of the moved text, and `equals_fixed(a, b)` one of each; they are called O(count) times.
pub(crate) fn agreements(
    count: usize,
    mut equals_own: impl FnMut(usize, usize) -> bool,
    mut equals_fixed: impl FnMut(usize, usize) -> bool,
    agreed: &mut [usize],
) {
    let mut own = vec![count; agreed.len()];
    let mut furthest = Reach::default();
    for k in 1..own.len() {
        own[k] = furthest.extend(k, &own, count, |line| equals_own(line, k + line));
    }
    let mut furthest = Reach::default();
    for (k, agreed) in agreed.iter_mut().enumerate() {
        *agreed = furthest.extend(k, &own, count, |line| equals_fixed(line, k + line));
    }
}

/// The agreement that ends last so far: the lines from `start` to before `end`.
#[derive(Default)]
struct Reach {
    start: usize,
    end: usize,
}

impl Reach {
    fn extend(
        &mut self,
        k: usize,
        own: &[usize],
        count: usize,
        mut equal: impl FnMut(usize) -> bool,
    ) -> usize {
        let mut length = self.end.saturating_sub(k);
        if length > 0 && own[k - self.start] < length {
            return own[k - self.start];
        }
        while k + length < count && equal(length) {
            length += 1;
        }
        (self.start, self.end) = (k, k + length);
        length
    }
}

/// For each row, the first of the equal rows that lead up to it.
pub(crate) fn bands<T: Copy + Eq>(grid: GridView<'_, T>) -> Vec<usize> {
    let mut first = 0;
    let band = |y| {
        if y > 0 && grid.row(y) != grid.row(y - 1) {
            first = y;
        }
        first
    };
    (0..grid.height()).map(band).collect()
}

/// Compares the first `len` cells of a row with as many of another from column `from`.
///
/// It remembers the last pair of bands. Sparse grids, whose comparisons run longest, repeat that pair.
pub(crate) struct Comparer<'a, T> {
    grid: GridView<'a, T>,
    bands: &'a [usize],
    from: usize,
    len: usize,
    last: Option<([usize; 2], usize)>,
}

impl<'a, T: Copy + Eq> Comparer<'a, T> {
    pub(crate) fn new(grid: GridView<'a, T>, bands: &'a [usize], from: usize, len: usize) -> Self {
        Self {
            grid,
            bands,
            from,
            len,
            last: None,
        }
    }

    /// The first column of row `a` that differs from its counterpart in row `b`, or else `len`.
    pub(crate) fn agreement(&mut self, a: usize, b: usize) -> usize {
        let pair = [self.bands[a], self.bands[b]];
        let agreed = match self.last {
            Some((last, agreed)) if last == pair => agreed,
            _ => lyndon::common_prefix(
                &self.grid.row(a)[..self.len],
                &self.grid.row(b)[self.from..],
            ),
        };
        self.last = Some((pair, agreed));
        agreed
    }

    pub(crate) fn equal(&mut self, a: usize, b: usize) -> bool {
        self.agreement(a, b) == self.len
    }
}

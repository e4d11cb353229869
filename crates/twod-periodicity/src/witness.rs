//! The witness table.

use twod_grid::{Grid, GridView};

use crate::lines::{Comparer, agreements, bands};
use crate::shift::Shift;

/// A column and a row, or [`SYMMETRY`].
type Entry = [u32; 2];

const SYMMETRY: Entry = [u32::MAX; 2];

/// For each shift within a reach, a place where a grid differs from its moved copy, if there is one.
///
/// It keeps 16 bytes for each cell of the reach, and no cell of the grid. Building it takes a
/// number of line comparisons linear in the area. Each runs at the speed of `memcmp` and stops at
/// the first difference; at worst they read the grid O(min(columns, rows)) times, for a reach of
/// `columns` by `rows`. Neighbouring lines that are equal are compared as one.
///
/// ```
/// use twod_grid::Grid;
/// use twod_periodicity::{Shift, WitnessTable};
///
/// let grid = Grid::from_rows([b"abc", b"xab"])?;
/// let table = WitnessTable::new(grid.view());
/// assert_eq!(table.witness(Shift::new(1, 1)), None);
/// assert_eq!(table.witness(Shift::new(2, 1)), Some((0, 0))); // a against b
/// # Ok::<(), twod_grid::ShapeError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WitnessTable {
    /// For `dx` from 0, the entries for `dy` from `1 - rows` to `rows - 1`.
    entries: Box<[Entry]>,
    columns: usize,
    rows: usize,
}

impl WitnessTable {
    /// The table of every shift that leaves an overlap. Panics if a side is 2³² cells or more.
    pub fn new<T: Copy + Eq>(grid: GridView<'_, T>) -> Self {
        Self::within(grid, grid.width(), grid.height())
    }

    /// The table of the shifts with `|dx| < columns` and `|dy| < rows` that leave an overlap.
    /// Panics if a side is 2³² cells or more.
    pub fn within<T: Copy + Eq>(grid: GridView<'_, T>, columns: usize, rows: usize) -> Self {
        let longest = grid.width().max(grid.height());
        assert!(
            u32::try_from(longest).is_ok(),
            "a side of {longest} cells is over the limit of {}",
            u32::MAX
        );
        let (columns, rows) = (columns.min(grid.width()), rows.min(grid.height()));
        let entries = vec![SYMMETRY; columns * (2 * rows).saturating_sub(1)].into();
        let mut table = Self {
            entries,
            columns,
            rows,
        };
        if columns <= rows {
            find_witnesses(grid, columns, rows, |shift, x, y| table.set(shift, x, y));
        } else {
            let turned = Grid::from_fn(grid.height(), grid.width(), |x, y| grid.row(x)[y]);
            find_witnesses(turned.view(), rows, columns, |shift, x, y| {
                table.set(Shift::new(shift.dy(), shift.dx()), y, x);
            });
        }
        table
    }

    /// The bounds on `|dx|` and `|dy|`, which every shift in the table is below.
    pub fn reach(&self) -> (usize, usize) {
        (self.columns, self.rows)
    }

    /// A cell `(x, y)` that differs from the cell `(x + dx, y + dy)`, or `None` if `shift` is a
    /// symmetry. Takes constant time. Panics if the shift is beyond the [reach](Self::reach).
    #[inline]
    pub fn witness(&self, shift: Shift) -> Option<(usize, usize)> {
        assert!(
            shift.dx().unsigned_abs() < self.columns && shift.dy().unsigned_abs() < self.rows,
            "the shift is beyond the table's reach"
        );
        let kept = if is_kept(shift) { shift } else { -shift };
        let entry = self.entries[self.index(kept)];
        let place = (entry[0] as usize, entry[1] as usize);
        (entry != SYMMETRY).then(|| {
            if kept == shift {
                place
            } else {
                moved(place, kept)
            }
        })
    }

    /// The symmetries in the table that lie in the first or the second quadrant: one of each pair
    /// of opposites, by `dx` and then `dy`.
    pub fn symmetries(&self) -> impl Iterator<Item = Shift> + Clone {
        let (columns, rows) = (self.columns as isize, self.rows as isize);
        (0..columns)
            .flat_map(move |dx| (1 - rows..rows).map(move |dy| Shift::new(dx, dy)))
            .filter(|&shift| is_kept(shift) && self.entries[self.index(shift)] == SYMMETRY)
    }

    /// The heap that the table keeps.
    pub fn heap_bytes(&self) -> usize {
        size_of_val(&*self.entries)
    }

    fn set(&mut self, shift: Shift, x: usize, y: usize) {
        let (kept, (x, y)) = if is_kept(shift) {
            (shift, (x, y))
        } else {
            (-shift, moved((x, y), shift))
        };
        self.entries[self.index(kept)] = [x as u32, y as u32];
    }

    #[inline]
    fn index(&self, shift: Shift) -> usize {
        shift.dx() as usize * (2 * self.rows - 1) + (self.rows - 1).wrapping_add_signed(shift.dy())
    }
}

/// Whether the table keeps this shift rather than its opposite.
#[inline]
fn is_kept(shift: Shift) -> bool {
    shift.dx() > 0 || (shift.dx() == 0 && shift.dy() < 0)
}

#[inline]
fn moved((x, y): (usize, usize), shift: Shift) -> (usize, usize) {
    (
        x.wrapping_add_signed(shift.dx()),
        y.wrapping_add_signed(shift.dy()),
    )
}

/// Calls `found(shift, x, y)` for each shift with `0 <= dx < columns` and `|dy| < rows` that has a
/// witness. For one `dx`, the overlapping parts of the rows are the letters of a 1D problem.
fn find_witnesses<T: Copy + Eq>(
    grid: GridView<'_, T>,
    columns: usize,
    rows: usize,
    mut found: impl FnMut(Shift, usize, usize),
) {
    let (width, height) = (grid.width(), grid.height());
    let (bands, mut agreed) = (bands(grid), vec![0; rows]);
    for dx in 0..columns {
        let [mut own, mut across] =
            [0, dx].map(|from| Comparer::new(grid, &bands, from, width - dx));
        for direction in [1, -1] {
            let y = |line: usize| {
                if direction > 0 {
                    line
                } else {
                    height - 1 - line
                }
            };
            agreements(
                height,
                |a, b| own.equal(y(a), y(b)),
                |a, b| across.equal(y(a), y(b)),
                &mut agreed,
            );
            for (k, &line) in agreed.iter().enumerate() {
                if k + line < height {
                    let x = across.agreement(y(line), y(k + line));
                    found(Shift::new(dx as isize, direction * k as isize), x, y(line));
                }
            }
        }
    }
}

//! A pattern's cells in the kind of a text.
//!
//! A cell with no equal in that kind, such as red in a grey text, differs from every text cell. It
//! matters only when mismatches are allowed, and then gets a value beyond the text's cell type.

use std::collections::HashMap;

use twod::{Grid, GridView, Symbol};
use twod_io::{Kind, with_cell_type};

use crate::patterns::NamedPattern;

/// Cells of type `T`, borrowed if the pattern already has them.
pub(super) enum Cells<'p, T> {
    Borrowed(GridView<'p, T>),
    Owned(Grid<T>),
}

impl<T: Symbol> Cells<'_, T> {
    pub(super) fn view(&self) -> GridView<'_, T> {
        match self {
            Self::Borrowed(view) => *view,
            Self::Owned(grid) => grid.view(),
        }
    }
}

pub(super) enum Fit<'p, S, W> {
    /// Every fixed cell has an equal.
    Within(Cells<'p, S>),
    /// Some have none, and take values above `S`'s in `W`, of twice its bits. Unequal cells stay
    /// unequal as far as those go, so that the pattern has the same symmetries in every text.
    ///
    /// Nothing is above `u64`. Such a cell is then a number of the other signedness, and keeps its
    /// bits, which no cell of a text has if that text converts to the pattern's kind.
    Beyond(Grid<W>),
}

/// The pattern among cells of `kind`, which `S` holds, or `None` if it cannot occur there.
pub(super) fn fit<S: Symbol, W: Symbol>(
    pattern: &NamedPattern,
    kind: Kind,
    mismatches: u32,
) -> Option<Fit<'_, S, W>> {
    if pattern.cells.kind() == kind {
        return Some(Fit::Within(Cells::Borrowed(pattern.cells.view())));
    }
    if let Ok(Some(converted)) = pattern.cells.convert(kind) {
        return Some(Fit::Within(Cells::Owned(converted.into_grid())));
    }
    let (cells, is_beyond) = fit_each_cell::<W>(pattern, kind, mismatches)?;
    Some(match is_beyond {
        true => Fit::Beyond(cells),
        false => Fit::Within(Cells::Owned(
            cells.view().map(|cell| S::from_low_bits(cell.to_u64())),
        )),
    })
}

/// The cells, and whether any is beyond `kind`.
fn fit_each_cell<W: Symbol>(
    pattern: &NamedPattern,
    kind: Kind,
    mismatches: u32,
) -> Option<(Grid<W>, bool)> {
    let own_kind = pattern.cells.kind();
    let (width, height) = (pattern.cells.width(), pattern.cells.height());
    let (mut cells, mut own_row) = (Vec::with_capacity(width * height), Vec::new());
    let (mut strangers, mut spare) = (HashMap::new(), mismatches);
    for y in 0..height {
        own_row.clear();
        with_cell_type!(own_kind, T => own_row.extend(pattern.cells.view::<T>().row(y).iter().map(|cell| cell.to_u64())));
        let fixed = pattern.fixed.as_ref().map(|fixed| fixed.row(y));
        for (x, &cell) in own_row.iter().enumerate() {
            cells.push(W::from_low_bits(match own_kind.convert(cell, kind) {
                Some(equal) => equal,
                None if fixed.is_some_and(|fixed| !fixed[x]) => 0,
                None => {
                    spare = spare.checked_sub(1)?;
                    let next = match 1u64.checked_shl(8 * kind.cell_bytes() as u32) {
                        Some(values) => values + strangers.len() as u64 % (values * (values - 1)),
                        None => cell,
                    };
                    *strangers.entry(cell).or_insert(next)
                }
            }));
        }
    }
    let cells = Grid::new(cells, width, height).expect("each cell was pushed");
    Some((cells, !strangers.is_empty()))
}

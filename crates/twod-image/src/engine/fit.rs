//! A pattern's cells in the kind of an input, for an exact search.
//!
//! A cell with no equal in that kind, such as red in a grey picture, differs from every cell of the
//! input. It matters only when mismatches are allowed, and then gets a value that no input has.

use std::borrow::Cow;
use std::collections::HashMap;

use twod::{Grid, Symbol};
use twod_io::{Kind, Raster, with_cell_type};

use super::plan::Plan;
use super::steps::wider_kind;
use crate::patterns::{CellsRef, Masked, Pattern};

/// A pattern as an index takes it. It is two words, since a sheet may have millions.
pub(crate) enum Fitted<'p> {
    /// Its cells as they were read, all of them fixed.
    Plain(&'p Pattern),
    Changed(Box<Changed<'p>>),
}

/// A pattern that has a mask, or cells other than those that were read.
pub(crate) struct Changed<'p> {
    /// Only the bits count: the kind may be any of the right size.
    pub(super) cells: Cow<'p, Raster>,
    pub(super) fixed: Option<Grid<bool>>,
    /// The pattern's own kind, if some of its fixed cells have no equal. They then take values above
    /// those of the input's cell type, in a cell of twice the size, or values that its kind leaves
    /// unused. Unequal cells stay unequal as far as those go, so that the pattern has the same
    /// symmetries in every input.
    ///
    /// Integers of 64 bits leave no such value. The cell is then a number of the other signedness,
    /// and keeps its bits, which no cell of an input has if that input converts to this kind.
    pub(super) beyond: Option<Kind>,
}

impl Fitted<'_> {
    fn changed(&self) -> Option<&Changed<'_>> {
        match self {
            Self::Plain(_) => None,
            Self::Changed(changed) => Some(changed),
        }
    }

    pub(super) fn cells(&self) -> CellsRef<'_> {
        match self {
            Self::Plain(pattern) => pattern.cells(),
            Self::Changed(changed) => CellsRef::from(&*changed.cells),
        }
    }

    pub(super) fn fixed(&self) -> Option<&Grid<bool>> {
        self.changed()?.fixed.as_ref()
    }

    /// As [`Changed::beyond`].
    pub(super) fn beyond(&self) -> Option<Kind> {
        self.changed()?.beyond
    }

    /// The kind that the input must be converted to, if this pattern has cells of the other signedness.
    pub(super) fn needs_input_as(&self, plan: Plan) -> Option<Kind> {
        self.beyond()
            .filter(|_| matches!(plan.compared, Kind::Integer | Kind::Unsigned64))
    }
}

impl<'p> From<Masked<'p>> for Fitted<'p> {
    fn from(Masked { cells, fixed }: Masked<'p>) -> Self {
        let beyond = None;
        Changed {
            cells,
            fixed,
            beyond,
        }
        .into()
    }
}

impl<'p> From<Changed<'p>> for Fitted<'p> {
    fn from(changed: Changed<'p>) -> Self {
        Self::Changed(Box::new(changed))
    }
}

/// The pattern among cells of `kind`, or `None` if it cannot occur there.
pub(super) fn fit(pattern: Masked<'_>, kind: Kind, mismatches: u32) -> Option<Fitted<'_>> {
    if pattern.cells.kind() == kind {
        return Some(pattern.into());
    }
    let (cells, beyond) = match pattern.cells.convert(kind) {
        Ok(Some(converted)) => (converted, None),
        _ => {
            let (cells, is_beyond) = fit_each_cell(&pattern, kind, mismatches)?;
            let holder = if is_beyond { wider_kind(kind) } else { kind };
            let cells = with_cell_type!(holder, T => {
                Raster::new(holder, cells.view().map(T::from_low_bits))
            });
            (cells, is_beyond.then_some(pattern.cells.kind()))
        }
    };
    let (cells, fixed) = (Cow::Owned(cells), pattern.fixed);
    Some(
        Changed {
            cells,
            fixed,
            beyond,
        }
        .into(),
    )
}

/// The cells, and whether any is beyond `kind`. `None` if more than `mismatches` are.
fn fit_each_cell(pattern: &Masked<'_>, kind: Kind, mismatches: u32) -> Option<(Grid<u64>, bool)> {
    let own_kind = pattern.cells.kind();
    let (width, height) = (pattern.cells.width(), pattern.cells.height());
    let (mut cells, mut stand_ins, mut spare) = (Vec::new(), HashMap::new(), mismatches);
    for y in 0..height {
        let start = cells.len();
        with_cell_type!(own_kind, T => {
            cells.extend(pattern.cells.view::<T>().row(y).iter().map(|cell| cell.to_u64()));
        });
        let fixed = pattern.fixed.as_ref().map(|fixed| fixed.row(y));
        for (x, cell) in cells[start..].iter_mut().enumerate() {
            *cell = match own_kind.convert(*cell, kind) {
                Some(equal) => equal,
                None if fixed.is_some_and(|fixed| !fixed[x]) => 0,
                None => {
                    spare = spare.checked_sub(1)?;
                    let next = unused_value(kind, stand_ins.len() as u64).unwrap_or(*cell);
                    *stand_ins.entry(*cell).or_insert(next)
                }
            };
        }
    }
    let cells = Grid::new(cells, width, height).expect("each cell was pushed");
    Some((cells, !stand_ins.is_empty()))
}

/// The `nth` value that no cell of `kind` has, if there are any.
fn unused_value(kind: Kind, nth: u64) -> Option<u64> {
    match kind {
        // These are NaNs other than the one that inputs have.
        Kind::Float => Some(f64::INFINITY.to_bits() + 1 + nth),
        // These are fully transparent but coloured, and inputs have either none or only 0.
        Kind::Rgba16 => Some(1 + nth),
        _ => {
            let values = 1u64.checked_shl(8 * kind.cell_bytes() as u32)?;
            Some(values + nth % (values * (values - 1)))
        }
    }
}

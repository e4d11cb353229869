//! Pages that are held compressed, with their cell type erased.

use std::any::Any;

use bytemuck::cast_slice_mut;
use twod_grid::{Lz78Grid, RunGrid, Symbol};

use crate::error::Result;
use crate::kind::Kind;
use crate::page::Storage;
use crate::rows::RowDecoder;
use crate::with_cell_type;

/// A [`RunGrid`] or an [`Lz78Grid`] of any cell type.
pub(crate) trait Stored: RowDecoder + Any {
    fn storage(&self) -> Storage;

    /// The grid of kind `to`, with `convert` applied to each run or phrase.
    fn mapped(&self, to: Kind, convert: &mut dyn FnMut(u64) -> u64) -> Box<dyn Stored>;
}

impl<S: Symbol> RowDecoder for RunGrid<S> {
    fn read_row(&mut self, y: usize, row: &mut [u8]) -> Result<()> {
        let mut rest = cast_slice_mut::<u8, S>(row);
        for (value, len) in self.runs(y) {
            let run;
            (run, rest) = rest.split_at_mut(len);
            run.fill(value);
        }
        Ok(())
    }
}

impl<S: Symbol> Stored for RunGrid<S> {
    fn storage(&self) -> Storage {
        Storage::Runs
    }

    fn mapped(&self, to: Kind, convert: &mut dyn FnMut(u64) -> u64) -> Box<dyn Stored> {
        with_cell_type!(to, T => Box::new(self.map(|cell| T::from_low_bits(convert(cell.into())))))
    }
}

impl<S: Symbol> RowDecoder for Lz78Grid<S> {
    fn read_row(&mut self, y: usize, row: &mut [u8]) -> Result<()> {
        self.cursor(0, y).read(cast_slice_mut(row));
        Ok(())
    }
}

impl<S: Symbol> Stored for Lz78Grid<S> {
    fn storage(&self) -> Storage {
        Storage::Lz78
    }

    fn mapped(&self, to: Kind, convert: &mut dyn FnMut(u64) -> u64) -> Box<dyn Stored> {
        with_cell_type!(to, T => Box::new(self.map(|cell| T::from_low_bits(convert(cell.into())))))
    }
}

//! A view of cells whose type is known only at run time.

use bytemuck::Pod;
use twod_grid::{GridView, Region, Symbol};

/// A [`GridView`] of any [`Symbol`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Cells<'a> {
    bytes: &'a [u8],
    row_stride_bytes: usize,
    pub(super) cell_bytes: usize,
    pub(super) width: usize,
    pub(super) height: usize,
}

impl<'a> Cells<'a> {
    pub(super) fn new<T: Symbol>(view: GridView<'a, T>) -> Self {
        Self {
            bytes: bytemuck::cast_slice(view.buffer()),
            row_stride_bytes: view.stride().saturating_mul(size_of::<T>()),
            cell_bytes: size_of::<T>(),
            width: view.width(),
            height: view.height(),
        }
    }

    /// Row `y`, where `T` is the cells' own type or `u8`.
    #[inline(always)]
    pub(super) fn row<T: Pod>(self, y: usize) -> &'a [T] {
        bytemuck::cast_slice(
            &self.bytes[y * self.row_stride_bytes..][..self.width * self.cell_bytes],
        )
    }

    /// The part in `region`, which is not empty and lies inside.
    pub(super) fn crop(self, region: Region) -> Self {
        Self {
            bytes: &self.bytes[region.y() * self.row_stride_bytes + region.x() * self.cell_bytes..],
            width: region.width(),
            height: region.height(),
            ..self
        }
    }

    /// Whether all cells have the same bits.
    pub(super) fn is_uniform(self) -> bool {
        let first = self.row::<u8>(0);
        first[self.cell_bytes..] == first[..first.len() - self.cell_bytes]
            && (1..self.height).all(|y| self.row::<u8>(y) == first)
    }
}

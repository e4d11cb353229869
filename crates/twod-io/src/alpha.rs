//! The three ways to treat transparency.

use bytemuck::cast_slice_mut;
use twod_grid::Symbol;

use crate::convert::{OPAQUE8, OPAQUE16};
use crate::kind::Kind;

/// How transparency takes part in a comparison.
///
/// ```
/// use twod_grid::Grid;
/// use twod_io::{Alpha, Kind, Page, Raster};
///
/// let text = Raster::new(Kind::Rgba8, Grid::from_rows([[0x0011_2233_u32, 0x8011_2233]])?);
/// let text = Page::from(text).with_alpha(Alpha::Exact).into_raster()?;
/// assert_eq!(text.view::<u32>().row(0), [0, 0x8011_2233]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Alpha {
    /// A pattern's pixel that is not fully opaque matches anything. Only colour is compared.
    #[default]
    Mask,
    /// Alpha is compared too, all fully transparent pixels being equal.
    Exact,
    /// Alpha is dropped on both sides.
    Ignore,
}

impl Alpha {
    /// Rewrites the cells of a text so that `==` compares them as this mode does: opaque, or for
    /// [`Exact`](Self::Exact), 0 where fully transparent. Kinds without alpha are left alone.
    /// Takes one vectorised pass. Panics unless `T` holds `kind`.
    #[doc(hidden)]
    pub fn normalise<T: Symbol>(self, kind: Kind, cells: &mut [T]) {
        kind.assert_held_by::<T>();
        match kind {
            Kind::Rgba8 => self.rewrite::<u32>(cast_slice_mut(cells), OPAQUE8.into()),
            Kind::Rgba16 => self.rewrite::<u64>(cast_slice_mut(cells), OPAQUE16),
            _ => {}
        }
    }

    #[inline]
    fn rewrite<T: Symbol>(self, pixels: &mut [T], opaque: u64) {
        if self == Self::Exact {
            for pixel in pixels {
                let shows = pixel.to_u64() & opaque != 0;
                *pixel = if shows { *pixel } else { T::default() };
            }
        } else {
            for pixel in pixels {
                *pixel = T::from_low_bits(pixel.to_u64() | opaque);
            }
        }
    }
}

/// The bits that are all set in a fully opaque cell, or 0 for kinds without alpha.
pub(crate) fn opaque_bits(kind: Kind) -> u64 {
    match kind {
        Kind::Rgba8 => OPAQUE8.into(),
        Kind::Rgba16 => OPAQUE16,
        _ => 0,
    }
}

//! A whole grid together with the kind of its cells.

use bytemuck::{cast_slice, cast_slice_mut};
use twod_grid::{Grid, GridView, Region, Symbol};

use crate::alpha::{Alpha, opaque_bits};
use crate::convert::convert_cells;
use crate::error::Error;
use crate::kind::Kind;
use crate::with_cell_type;

/// A grid in memory whose cell type is known only at run time, through its [`Kind`].
///
/// ```
/// use twod_grid::Grid;
/// use twod_io::{Alpha, Kind, Raster};
///
/// // An opaque grey pixel beside a transparent red one.
/// let mut pattern = Raster::new(Kind::Rgba8, Grid::new(vec![0xff40_4040_u32, 0xff], 2, 1)?);
/// let fixed = pattern.apply_alpha(Alpha::Mask).expect("one pixel is not opaque");
/// assert_eq!(fixed.cells(), [true, false]);
/// let grey = pattern.convert(Kind::Grey8)?.expect("the fixed pixel is grey");
/// assert_eq!(grey.view::<u8>().row(0)[0], 0x40);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Raster {
    kind: Kind,
    width: usize,
    height: usize,
    cells: Cells,
}

/// Cells of any of the four types. Code that serves them all passes their bytes, which are
/// aligned for the type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Cells {
    U8(Vec<u8>),
    U16(Vec<u16>),
    U32(Vec<u32>),
    U64(Vec<u64>),
}

macro_rules! each_type {
    ($cells:expr, $vector:ident => $body:expr) => {
        match $cells {
            Cells::U8($vector) => $body,
            Cells::U16($vector) => $body,
            Cells::U32($vector) => $body,
            Cells::U64($vector) => $body,
        }
    };
}

impl Cells {
    pub(crate) fn zeroed(kind: Kind, len: usize) -> Self {
        with_cell_type!(kind, T => Self::from_vec::<T>(vec![0; len]))
    }

    pub(crate) fn from_vec<T: Symbol>(cells: Vec<T>) -> Self {
        match size_of::<T>() {
            1 => Self::U8(bytemuck::cast_vec(cells)),
            2 => Self::U16(bytemuck::cast_vec(cells)),
            4 => Self::U32(bytemuck::cast_vec(cells)),
            _ => Self::U64(bytemuck::cast_vec(cells)),
        }
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        each_type!(self, cells => cast_slice(cells))
    }

    pub(crate) fn bytes_mut(&mut self) -> &mut [u8] {
        each_type!(self, cells => cast_slice_mut(cells))
    }
}

impl Raster {
    /// Says what the cells of `grid` mean, without a copy. Panics unless `T` holds `kind`.
    ///
    /// A boolean over 1, or a character that is no Unicode scalar value, is an error when
    /// the raster is read as a [`Page`](crate::Page).
    pub fn new<T: Symbol>(kind: Kind, grid: Grid<T>) -> Self {
        kind.assert_held_by::<T>();
        Self {
            kind,
            width: grid.width(),
            height: grid.height(),
            cells: Cells::from_vec(grid.into_cells()),
        }
    }

    pub(crate) fn zeroed(kind: Kind, width: usize, height: usize) -> Self {
        Self {
            kind,
            width,
            height,
            cells: Cells::zeroed(kind, width * height),
        }
    }

    /// What the cells mean.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The number of rows.
    pub fn height(&self) -> usize {
        self.height
    }

    /// Borrows the cells. Panics unless `T` holds the kind.
    pub fn view<T: Symbol>(&self) -> GridView<'_, T> {
        self.kind.assert_held_by::<T>();
        let cells = each_type!(&self.cells, cells => cast_slice(cells));
        GridView::new(cells, self.width, self.height).expect("a raster has a cell for each place")
    }

    /// Gives up the cells, without a copy. Panics unless `T` holds the kind.
    pub fn into_grid<T: Symbol>(self) -> Grid<T> {
        self.kind.assert_held_by::<T>();
        let cells = each_type!(self.cells, cells => bytemuck::cast_vec(cells));
        Grid::new(cells, self.width, self.height).expect("a raster has a cell for each place")
    }

    /// Copies the cells of `region`. Panics unless it lies inside.
    pub fn crop(&self, region: Region) -> Self {
        with_cell_type!(self.kind, T => Self::new(self.kind, self.view::<T>().crop(region).to_grid()))
    }

    /// The equal grid of another kind, or `None` if some cell has no equal there, so that this
    /// pattern cannot occur in such a text. Fails if the kinds cannot be compared at all.
    /// Takes one pass.
    pub fn convert(&self, to: Kind) -> Result<Option<Self>, Error> {
        self.kind.join(to)?;
        let mut target = Self::zeroed(to, self.width, self.height);
        let converted = convert_cells(self.kind, self.bytes(), to, target.bytes_mut());
        Ok(converted.is_ok().then_some(target))
    }

    /// The same pixels in the narrowest kind of pixel that holds them. Other kinds are unchanged.
    #[must_use]
    pub fn narrowed(self) -> Self {
        let narrower: &[Kind] = match self.kind {
            Kind::Grey16 | Kind::Rgba8 => &[Kind::Grey8],
            Kind::Rgba16 => &[Kind::Grey8, Kind::Grey16, Kind::Rgba8],
            _ => &[],
        };
        let mut equals = narrower.iter().filter_map(|&kind| self.convert(kind).ok()?);
        equals.next().unwrap_or(self)
    }

    /// Whether no cell is a pixel that is less than fully opaque.
    pub fn is_opaque(&self) -> bool {
        let opaque = opaque_bits(self.kind);
        opaque == 0
            || each_type!(&self.cells, cells => cells.iter().all(|c| !c.to_u64() & opaque == 0))
    }

    /// Whether there are cells and each is a fully transparent pixel.
    pub fn is_fully_transparent(&self) -> bool {
        let opaque = opaque_bits(self.kind);
        opaque != 0
            && !self.bytes().is_empty()
            && each_type!(&self.cells, cells => cells.iter().all(|c| c.to_u64() & opaque == 0))
    }

    /// Prepares a pattern for comparison under `alpha`, in at most three passes.
    ///
    /// Under [`Alpha::Mask`], if some pixel is not fully opaque, returns which cells are fixed.
    /// The others become opaque black, which no conversion refuses.
    pub fn apply_alpha(&mut self, alpha: Alpha) -> Option<Grid<bool>> {
        let (kind, opaque) = (self.kind, opaque_bits(self.kind));
        if alpha != Alpha::Mask || opaque == 0 {
            each_type!(&mut self.cells, cells => alpha.normalise(kind, cells));
            return None;
        }
        let fixed = each_type!(&mut self.cells, cells => mask(cells, opaque))?;
        Some(Grid::new(fixed, self.width, self.height).expect("one flag was made for each cell"))
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        self.cells.bytes()
    }

    pub(crate) fn bytes_mut(&mut self) -> &mut [u8] {
        self.cells.bytes_mut()
    }
}

fn mask<T: Symbol>(pixels: &mut [T], opaque: u64) -> Option<Vec<bool>> {
    let is_opaque = |pixel: &T| pixel.to_u64() & opaque == opaque;
    if pixels
        .iter()
        .fold(opaque, |shared, pixel| shared & pixel.to_u64())
        == opaque
    {
        return None;
    }
    let fixed = pixels.iter().map(is_opaque).collect();
    for pixel in pixels.iter_mut().filter(|pixel| !is_opaque(pixel)) {
        *pixel = T::from_low_bits(opaque);
    }
    Some(fixed)
}

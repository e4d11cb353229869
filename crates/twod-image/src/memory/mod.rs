//! Pictures and arrays in the caller's memory, which are read a row at a time.

#[cfg(feature = "ndarray")]
mod arrays;
#[cfg(feature = "image")]
mod buffers;
mod foreign;
mod format;
mod pack;
mod strided;

use std::fmt;
use std::ops::Range;

use twod::{Grid, GridView, Region, Symbol};
use twod_io::{Kind, Raster, with_cell_type};

#[cfg(feature = "ndarray")]
pub use self::arrays::Element;
pub use self::foreign::ArrayFormat;
pub(crate) use self::format::Format;
pub use self::format::{Layout, Sample};
use self::strided::Strided;
pub use self::strided::Strides;
use crate::error::{Error, ErrorKind, Result};

/// A picture or array in memory, borrowed as it lies. A search never copies it whole.
///
/// These convert into one:
///
/// - references to the `image` crate's `ImageBuffer`, `DynamicImage` and `SubImage`;
/// - `ndarray` views, and references to arrays, with any strides. The axes are the row, the column
///   and, if there is a third, the channel: grey, grey and alpha, RGB or RGBA.
///
/// An array of one channel holds numbers, as a `.npy` file does. Colour channels of `u8` and `u16` have
/// their own depth; those of other integers must be 0 to 255, and those of floats 0 to 1.
///
/// ```
/// use twod_image::{Image, ImageDictionary, Layout};
///
/// let red = Image::new(&[255, 0, 0], 1, 1, Layout::Rgb8)?;
/// let dictionary = ImageDictionary::builder().pattern("red", red)?.build()?;
///
/// // One blue pixel above one red, in rows that are padded to four bytes.
/// let screen = Image::with_stride(&[255, 0, 0, 9, 0, 0, 255, 9], 1, 2, Layout::Bgr8, 4)?;
/// assert_eq!(dictionary.find(screen)?[0].y(), 1);
/// # Ok::<(), twod_image::Error>(())
/// ```
pub struct Image<'a> {
    samples: Box<dyn Samples + 'a>,
    format: Format,
    /// The part of `samples` that is the picture.
    window: Region,
}

/// The samples of a picture, however they are laid out.
trait Samples: Send + Sync {
    /// The samples of some pixels of row `y`, channel by channel and with no gaps. They are copied to
    /// `spare` unless they already lie so.
    fn row<'s>(&'s self, y: usize, columns: Range<usize>, spare: &'s mut Vec<u8>) -> &'s [u8];

    /// The bytes from the first sample on and the bytes between rows, if no row has gaps.
    fn rows_in_place(&self) -> Option<(&[u8], usize)>;
}

impl<'a> Image<'a> {
    /// Rows of `width` pixels, one right after another.
    ///
    /// # Errors
    /// Unless `bytes` holds exactly that many pixels.
    pub fn new(bytes: &'a [u8], width: usize, height: usize, layout: Layout) -> Result<Self> {
        let stride = width.saturating_mul(Format::from(layout).pixel_bytes());
        if stride.checked_mul(height) != Some(bytes.len()) {
            return Err(invalid(format_args!(
                "{} bytes are not {width}x{height} pixels of {layout:?}",
                bytes.len()
            )));
        }
        Self::with_stride(bytes, width, height, layout, stride)
    }

    /// Rows that start `stride` bytes apart. The last row needs no padding.
    ///
    /// # Errors
    /// If the stride is shorter than a row, or `bytes` is too short.
    pub fn with_stride(
        bytes: &'a [u8],
        width: usize,
        height: usize,
        layout: Layout,
        stride: usize,
    ) -> Result<Self> {
        let format = Format::from(layout);
        if stride < width.saturating_mul(format.pixel_bytes()) {
            return Err(invalid(format_args!(
                "a stride of {stride} bytes is less than {width} pixels of {layout:?}"
            )));
        }
        Self::with_strides(bytes, width, height, layout, Strides::rows(format, stride))
    }

    /// Samples that lie anywhere, such as in planes or with the bottom row first.
    ///
    /// # Errors
    /// If a sample would lie outside `bytes`.
    pub fn with_strides(
        bytes: &'a [u8],
        width: usize,
        height: usize,
        layout: Layout,
        strides: Strides,
    ) -> Result<Self> {
        let (format, size) = (layout.into(), (width, height));
        let samples = Strided::new(bytes, size, format, strides)?;
        Ok(Self::of(samples, size, format))
    }

    /// The same samples, with blue as the first channel and red as the third, as OpenCV has them.
    #[must_use]
    pub fn bgr(mut self) -> Self {
        self.format.is_bgr = true;
        self
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        self.window.width()
    }

    /// The number of rows.
    pub fn height(&self) -> usize {
        self.window.height()
    }

    fn of(samples: impl Samples + 'a, (width, height): (usize, usize), format: Format) -> Self {
        Self {
            samples: Box::new(samples),
            format,
            window: Region::new(0, 0, width, height),
        }
    }

    pub(crate) fn format(&self) -> Format {
        self.format
    }

    /// The part that lies inside `region`.
    pub(crate) fn cropped(mut self, region: Region) -> Self {
        let part = region.clipped(self.width(), self.height());
        let (x, y) = (self.window.x() + part.x(), self.window.y() + part.y());
        self.window = Region::new(x, y, part.width(), part.height());
        self
    }

    /// Fills `cells`, the bytes of an aligned row of cells of the format's kind, with row `y`.
    pub(crate) fn read_row(&self, y: usize, cells: &mut [u8], spare: &mut Vec<u8>) -> Result<()> {
        let columns = self.window.x()..self.window.right();
        let samples = self.samples.row(self.window.y() + y, columns, spare);
        self.format.pack(samples, cells)
    }

    /// The cells where they lie, if each sample is already a cell of type `T`.
    pub(crate) fn view<T: Symbol>(&self) -> Option<GridView<'_, T>> {
        let size = size_of::<T>();
        let (bytes, stride) = self.samples.rows_in_place()?;
        if !self.format.samples_are_cells() || self.format.pixel_bytes() != size {
            return None;
        }
        let cells = bytemuck::try_cast_slice(&bytes[..bytes.len() / size * size]).ok()?;
        let (width, height) = (self.window.right(), self.window.bottom());
        let whole = GridView::with_stride(cells, width, height, stride / size).ok()?;
        stride.is_multiple_of(size).then(|| whole.crop(self.window))
    }

    /// A copy of the cells, which are of `kind`. The picture must not be empty.
    pub(crate) fn to_raster(&self, kind: Kind) -> Result<Raster> {
        let mut spare = Vec::new();
        with_cell_type!(kind, T => {
            let mut cells = Grid::<T>::from_fn(self.width(), self.height(), |_, _| 0);
            for y in 0..self.height() {
                self.read_row(y, bytemuck::cast_slice_mut(cells.row_mut(y)), &mut spare)?;
            }
            Ok(Raster::new(kind, cells))
        })
    }
}

impl fmt::Debug for Image<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Image"))
            .field("width", &self.width())
            .field("height", &self.height())
            .field("format", &self.format)
            .finish_non_exhaustive()
    }
}

fn invalid(cause: impl fmt::Display) -> Error {
    Error::new(ErrorKind::InvalidImage, cause)
}

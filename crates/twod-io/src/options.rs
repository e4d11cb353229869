//! What the caller may choose about reading, and the limits on a file.

use twod_grid::{MAX_HEIGHT, MAX_WIDTH};

use crate::error::{Error, ErrorKind, Result};

/// The greatest width of a page whose rows are decoded. Runs may be wider.
pub const MAX_ROW_CELLS: usize = 1 << 24;
/// The most cells of a page whose rows are decoded. Runs may cover more.
pub const MAX_PAGE_CELLS: u64 = 1 << 36;
/// The default of [`Options::memory_limit`]: 1 GiB.
pub const DEFAULT_MEMORY_LIMIT: u64 = 1 << 30;

/// How files are read. [`open`](Self::open) and [`read`](Self::read) start the reading.
///
/// ```
/// use twod_io::{ErrorKind, Format, Options, TextFormat};
///
/// let options = Options::new().memory_limit(16).text_format(TextFormat::Text);
/// let mut reader = options.read(&b"1,2\n3,4\n"[..], "commas")?;
/// assert_eq!(reader.format(), Format::Text);
///
/// // Six characters take 24 bytes.
/// let page = reader.next_page()?.expect("a file has a first page");
/// assert_eq!(page.into_raster().unwrap_err().kind(), ErrorKind::MemoryLimit);
/// # Ok::<(), twod_io::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub(crate) memory: MemoryLimit,
    pub(crate) text_format: Option<TextFormat>,
    pub(crate) stored_orientation: bool,
    pub(crate) table: TableOptions,
}

/// The answers to what a table may leave open.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TableOptions {
    pub(crate) labels: Option<Labels>,
    pub(crate) decimal_mark: Option<DecimalMark>,
    pub(crate) empty_cell: Option<i64>,
}

/// Where a table has labels that could pass for cells, for [`Options::labels`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Labels {
    /// Nowhere.
    None,
    /// In its first row.
    Row,
    /// In its first column.
    Column,
    /// In its first row and its first column.
    Both,
}

/// What stands before the fraction of a number, for [`Options::decimal_mark`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DecimalMark {
    /// As in `1,234.5`.
    Point,
    /// As in `1.234,5`.
    Comma,
}

/// What the lines of a text file hold, for [`Options::text_format`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TextFormat {
    /// One character a cell: [`Format::Text`](crate::Format::Text).
    Text,
    /// Integers between separators: [`Format::Csv`](crate::Format::Csv).
    Csv,
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

impl Options {
    /// The default limit, with every format told by content.
    pub fn new() -> Self {
        Self {
            memory: MemoryLimit(DEFAULT_MEMORY_LIMIT),
            text_format: None,
            stored_orientation: false,
            table: TableOptions::default(),
        }
    }

    /// Sets the most bytes that decoding one page may hold. Streamed rows count only once.
    #[must_use]
    pub fn memory_limit(mut self, bytes: u64) -> Self {
        self.memory = MemoryLimit(bytes.min(isize::MAX as u64));
        self
    }

    /// Reads text as `format`, whatever it looks like. Plain PNM and Life files are still told by
    /// their headers.
    #[must_use]
    pub fn text_format(mut self, format: TextFormat) -> Self {
        self.text_format = Some(format);
        self
    }

    /// Whether to keep pixels in their stored order. By default a picture is turned upright, as
    /// its Exif or TIFF orientation asks.
    #[must_use]
    pub fn stored_orientation(mut self, keep: bool) -> Self {
        self.stored_orientation = keep;
        self
    }

    /// Says whether a table's first row or column is dropped if it counts 0, 1, 2 and so on, or
    /// holds a name. Tables without such a row or column are not affected. By default a count is
    /// read as cells, with a warning.
    #[must_use]
    pub fn labels(mut self, labels: Labels) -> Self {
        self.table.labels = Some(labels);
        self
    }

    /// Names the decimal mark of tables, which may then hold fractions and thousands separators.
    /// By default `59.000` is an error, since it may mean either.
    #[must_use]
    pub fn decimal_mark(mut self, mark: DecimalMark) -> Self {
        self.table.decimal_mark = Some(mark);
        self
    }

    /// Reads a table's empty cells, and those that a short row lacks, as `number`. By default they
    /// are an error.
    #[must_use]
    pub fn empty_cell(mut self, number: i64) -> Self {
        self.table.empty_cell = Some(number);
        self
    }
}

/// At most `isize::MAX`, so whatever passes the check fits a `usize`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MemoryLimit(u64);

impl MemoryLimit {
    /// For cells that the caller already holds.
    pub(crate) const NONE: Self = Self(isize::MAX as u64);

    pub(crate) fn bytes(self) -> u64 {
        self.0
    }

    /// The product of `factors`, which is the bytes that `what` needs, if it is within the limit.
    pub(crate) fn check(self, what: &str, factors: &[usize]) -> Result<usize> {
        let bytes = (factors.iter()).fold(1, |bytes: u64, &n| bytes.saturating_mul(n as u64));
        self.check_total(what, bytes)
    }

    /// `bytes`, if it is within the limit.
    pub(crate) fn check_total(self, what: &str, bytes: u64) -> Result<usize> {
        if bytes > self.0 {
            return Err(Error::new(
                ErrorKind::MemoryLimit,
                format_args!(
                    "holding {what} takes {bytes} bytes or more, past the memory limit of {}",
                    self.0
                ),
            ));
        }
        Ok(bytes as usize)
    }

    /// The error for a need of unknown size.
    pub(crate) fn exceeded(self, what: &str) -> Error {
        Error::new(
            ErrorKind::MemoryLimit,
            format_args!(
                "holding {what} would pass the memory limit of {} bytes",
                self.0
            ),
        )
    }
}

/// Checks the size that a header claims for a page of runs.
pub(crate) fn check_sides(width: u64, height: u64) -> Result<(usize, usize)> {
    if width == 0 || height == 0 {
        return Err(Error::malformed(format_args!(
            "the grid is {width}x{height}, so it has no cells"
        )));
    }
    if width > MAX_WIDTH as u64 {
        return Err(too_large(width, height, MAX_WIDTH as u64, "columns"));
    }
    if height > MAX_HEIGHT as u64 {
        return Err(too_large(width, height, MAX_HEIGHT as u64, "rows"));
    }
    Ok((width as usize, height as usize))
}

/// Checks the size that a header claims for a page of rows.
pub(crate) fn check_size(width: u64, height: u64) -> Result<(usize, usize)> {
    let size = check_sides(width, height)?;
    if width > MAX_ROW_CELLS as u64 {
        return Err(too_large(
            width,
            height,
            MAX_ROW_CELLS as u64,
            "cells in a decoded row",
        ));
    }
    if width * height > MAX_PAGE_CELLS {
        return Err(too_large(width, height, MAX_PAGE_CELLS, "decoded cells"));
    }
    Ok(size)
}

fn too_large(width: u64, height: u64, limit: u64, unit: &str) -> Error {
    Error::new(
        ErrorKind::TooLarge,
        format_args!("the grid is {width}x{height}, past the limit of {limit} {unit}"),
    )
}

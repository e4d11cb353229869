//! One grid of a file, and the forms in which its cells can be taken.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use twod_grid::{Lz78Grid, RowSource, RunGrid, Symbol};

use crate::alpha::{Alpha, opaque_bits};
use crate::convert::no_equal;
use crate::error::{Error, ErrorKind, Result};
use crate::kind::Kind;
use crate::options::{MemoryLimit, Options, check_size};
use crate::orientation::Orientation;
use crate::profile::ColourProfile;
use crate::raster::{Cells, Raster};
use crate::rows::{
    BoxedDecoder, Converted, Decoding, Normalised, OddStatesAlive, RowDecoder, Rows,
};
use crate::stored::Stored;
use crate::warning::ReadWarning;
use crate::with_cell_type;

/// The form in which a page's cells are cheapest to take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Storage {
    /// [`Page::into_rows`].
    Rows,
    /// [`Page::into_runs`]: fax pages, Life files and twod's run-length files.
    Runs,
    /// [`Page::into_lz78`]: twod's LZ78 files.
    Lz78,
}

/// One grid of a file: an image, a frame or a fax page. Its cells can be taken once, in any form.
///
/// The methods that take a cell type `T` panic unless it is the one that holds the page's kind;
/// [`with_cell_type!`](crate::with_cell_type) picks it.
///
/// ```
/// use twod_io::{Kind, Options};
///
/// let mut reader = Options::new().read(&b"P1 4 1 0011"[..], "bar.pbm")?;
/// let page = reader.next_page()?.expect("a file has a first page");
/// let runs = page.convert(Kind::Grey16)?.into_runs::<u16>()?;
/// assert_eq!(runs.runs(0).collect::<Vec<_>>(), [(0xffff, 2), (0, 2)]);
/// # Ok::<(), twod_io::Error>(())
/// ```
pub struct Page<'a> {
    pub(crate) facts: Facts,
    pub(crate) content: Content<'a>,
}

/// All that is known of a page besides its cells.
#[derive(Clone, Debug)]
pub(crate) struct Facts {
    pub(crate) kind: Kind,
    pub(crate) width: usize,
    pub(crate) height: usize,
    pub(crate) lossy: bool,
    pub(crate) transparent: bool,
    pub(crate) profile: Option<ColourProfile>,
    pub(crate) warnings: Vec<ReadWarning>,
    pub(crate) history_states: bool,
    /// Whether the characters are those of Life's plain format.
    pub(crate) life_text: bool,
    /// Whether each character spells a dead or a live Life cell.
    pub(crate) life_characters: bool,
    /// Whether a title or header was dropped from above a table.
    pub(crate) header: bool,
    /// The turn that the file asks for, until the reader has made it.
    pub(crate) orientation: Option<Orientation>,
    pub(crate) number: usize,
    pub(crate) one_of_several: bool,
    pub(crate) file: Option<Arc<str>>,
    pub(crate) memory: MemoryLimit,
}

pub(crate) enum Content<'a> {
    Rows(BoxedDecoder<'a>),
    Stored(Box<dyn Stored>),
}

impl Facts {
    /// An opaque, lossless, lone page.
    pub(crate) fn new(kind: Kind, (width, height): (usize, usize)) -> Self {
        Self {
            kind,
            width,
            height,
            lossy: false,
            transparent: false,
            profile: None,
            warnings: Vec::new(),
            history_states: false,
            life_text: false,
            life_characters: false,
            header: false,
            orientation: None,
            number: 0,
            one_of_several: false,
            file: None,
            memory: Options::new().memory,
        }
    }

    pub(crate) fn with_rows<'a>(self, decoder: impl RowDecoder + 'a) -> Page<'a> {
        Page {
            facts: self,
            content: Content::Rows(Box::new(decoder)),
        }
    }

    pub(crate) fn with_stored(self, grid: impl Stored) -> Page<'static> {
        Page {
            facts: self,
            content: Content::Stored(Box::new(grid)),
        }
    }

    /// Fails if one row of cells would pass the memory limit.
    pub(crate) fn check_row(&self) -> Result<()> {
        let bytes = (self.memory).check("a row", &[self.width, self.kind.cell_bytes()]);
        bytes.map(drop).map_err(|error| self.locate(error))
    }

    /// Names the file in `error`, and the page if there are several.
    pub(crate) fn locate(&self, error: Error) -> Error {
        match &self.file {
            Some(_) if error.file().is_some() => error,
            Some(file) if self.one_of_several => {
                error.at(format_args!("page {}", self.number)).in_file(file)
            }
            Some(file) => error.in_file(file),
            None => error,
        }
    }
}

impl<'a> Page<'a> {
    /// The number of columns.
    pub fn width(&self) -> usize {
        self.facts.width
    }

    /// The number of rows.
    pub fn height(&self) -> usize {
        self.facts.height
    }

    /// What the cells mean.
    pub fn kind(&self) -> Kind {
        self.facts.kind
    }

    /// The page's place in its file, from 0.
    pub fn number(&self) -> usize {
        self.facts.number
    }

    /// Whether the file has other pages. The first image of a pipe cannot tell if it is larger
    /// than a frame of 8K video, or longer than the memory limit.
    pub fn is_one_of_several(&self) -> bool {
        self.facts.one_of_several
    }

    /// Whether the cells went through lossy compression, so that exact search usually fails.
    pub fn is_lossy(&self) -> bool {
        self.facts.lossy
    }

    /// The identity of the embedded colour profile, which is never applied.
    pub fn colour_profile(&self) -> Option<ColourProfile> {
        self.facts.profile
    }

    /// The reasons why the page may not be the grid that its author meant. All are known before
    /// the first cell is taken.
    pub fn warnings(&self) -> &[ReadWarning] {
        &self.facts.warnings
    }

    /// Whether this is a Life field under a History or Super rule, where the odd states are alive
    /// and the even ones are dead cells with a mark.
    pub fn has_history_states(&self) -> bool {
        self.facts.history_states
    }

    /// The page with each odd Life state as 1 and each even one as 0. Runs stay runs, and other
    /// kinds of cell are unchanged.
    #[must_use]
    pub fn with_odd_states_alive(mut self) -> Self {
        if self.kind() != Kind::State {
            return self;
        }
        self.content = match self.content {
            Content::Rows(inner) => Content::Rows(Box::new(OddStatesAlive(inner))),
            Content::Stored(grid) => {
                Content::Stored(grid.mapped(Kind::State, &mut |state| state & 1))
            }
        };
        self.facts.history_states = false;
        self
    }

    /// The form in which the cells are cheapest to take.
    pub fn storage(&self) -> Storage {
        match &self.content {
            Content::Rows(_) => Storage::Rows,
            Content::Stored(grid) => grid.storage(),
        }
    }

    /// The page with equal cells of another kind, such as its [`Kind::join`] with some patterns.
    /// Rows are converted as they are decoded, and compressed cells stay compressed.
    ///
    /// Fails if the kinds cannot be compared, and, now or at its row, if a cell has no equal.
    pub fn convert(mut self, to: Kind) -> Result<Self> {
        let from = self.kind();
        if from == to {
            return Ok(self);
        }
        from.join(to).map_err(|error| self.facts.locate(error))?;
        self.content = match self.content {
            Content::Rows(inner) => {
                self.facts.check_row()?;
                Content::Rows(Box::new(Converted {
                    inner,
                    from,
                    to,
                    source: Cells::zeroed(from, self.facts.width),
                }))
            }
            Content::Stored(grid) => {
                let mut exact = true;
                let grid = grid.mapped(to, &mut |cell| {
                    let equal = from.convert(cell, to);
                    exact &= equal.is_some();
                    equal.unwrap_or(0)
                });
                if !exact {
                    return Err(self.facts.locate(no_equal(from, to)));
                }
                Content::Stored(grid)
            }
        };
        self.facts.kind = to;
        self.facts
            .warnings
            .retain(|&warning| warning != ReadWarning::NumbersAsText);
        self.facts.transparent &= opaque_bits(to) != 0;
        Ok(self)
    }

    /// The page as a text to search under `alpha`: its pixels become opaque, or for
    /// [`Alpha::Exact`], 0 where fully transparent. It costs nothing unless the page may be
    /// transparent. Patterns take [`Raster::apply_alpha`] instead.
    #[must_use]
    pub fn with_alpha(mut self, alpha: Alpha) -> Self {
        if !self.facts.transparent {
            return self;
        }
        let kind = self.kind();
        self.content = match self.content {
            Content::Rows(inner) => Content::Rows(Box::new(Normalised { inner, kind, alpha })),
            Content::Stored(grid) => Content::Stored(grid.mapped(kind, &mut |cell| {
                with_cell_type!(kind, T => {
                    let mut cells = [T::from_low_bits(cell)];
                    alpha.normalise(kind, &mut cells);
                    cells[0].to_u64()
                })
            })),
        };
        self.facts.transparent = alpha == Alpha::Exact;
        self
    }

    /// The rows, decoded as they are asked for. Fails if the page is too large to expand.
    pub fn into_rows<T: Symbol>(self) -> Result<Rows<'a, T>> {
        self.kind().assert_held_by::<T>();
        Ok(Rows::new(self.into_decoding()?))
    }

    /// All the cells. Fails before taking memory if they would pass the memory limit.
    pub fn into_raster(self) -> Result<Raster> {
        let (kind, width, height) = (self.kind(), self.width(), self.height());
        let mut decoding = self.into_decoding()?;
        let facts = &decoding.facts;
        (facts.memory)
            .check("the whole grid", &[width, height, kind.cell_bytes()])
            .map_err(|error| facts.locate(error))?;
        let mut raster = Raster::zeroed(kind, width, height);
        for row in raster
            .bytes_mut()
            .chunks_exact_mut(width * kind.cell_bytes())
        {
            decoding.read_row(row)?;
        }
        Ok(raster)
    }

    /// The cells as runs: at no cost if they are stored so, and else in one pass over the rows,
    /// which fails once the runs pass the memory limit.
    pub fn into_runs<T: Symbol>(self) -> Result<RunGrid<T>> {
        let page = match self.into_stored::<T, _>(Storage::Runs) {
            Ok(runs) => return Ok(runs),
            Err(page) => page,
        };
        let facts = page.facts.clone();
        let encode = || {
            let mut rows = page.into_rows::<T>()?;
            let (mut builder, mut runs) = (RunGrid::builder(rows.width())?, 0);
            while let Some(row) = rows.next_row()? {
                runs += 1 + row.iter().zip(&row[1..]).filter(|(a, b)| a != b).count();
                // A run's end and its cell, twice over for a vector that has just doubled.
                let run_bytes = 2 * (size_of::<u32>() + size_of::<T>());
                facts.memory.check("the page's runs", &[runs, run_bytes])?;
                builder.push_row(row)?;
            }
            Ok(builder.finish()?)
        };
        encode().map_err(|error| facts.locate(error))
    }

    /// The cells as LZ78 phrases: at no cost if they are stored so, and else in one pass over the
    /// rows, which fails once the phrases pass the memory limit.
    pub fn into_lz78<T: Symbol>(self) -> Result<Lz78Grid<T>> {
        let page = match self.into_stored::<T, _>(Storage::Lz78) {
            Ok(phrases) => return Ok(phrases),
            Err(page) => page,
        };
        let facts = page.facts.clone();
        let encode = || {
            let mut rows = page.into_rows::<T>()?;
            let mut encoder = Lz78Grid::encoder(rows.width())?;
            while let Some(row) = rows.next_row()? {
                encoder.push_row(row)?;
                facts
                    .memory
                    .check("the page's phrases", &[encoder.heap_bytes()])?;
            }
            Ok(encoder.finish())
        };
        encode().map_err(|error| facts.locate(error))
    }

    /// The grid `G` if the page is held in that form, and else the page.
    fn into_stored<T: Symbol, G: Any>(self, form: Storage) -> std::result::Result<G, Self> {
        self.kind().assert_held_by::<T>();
        match self.content {
            Content::Stored(grid) if grid.storage() == form => {
                let grid: Box<dyn Any> = grid;
                Ok(*grid
                    .downcast()
                    .expect("a stored grid has its kind's cell type"))
            }
            _ => Err(self),
        }
    }

    /// Fails if the page is too large to be taken as rows.
    pub(crate) fn check_expandable(&self) -> Result<()> {
        let size = check_size(self.width() as u64, self.height() as u64);
        size.map_err(|error| self.facts.locate(error))?;
        self.facts.check_row()
    }

    pub(crate) fn into_decoding(self) -> Result<Decoding<'a>> {
        self.check_expandable()?;
        let decoder: BoxedDecoder<'a> = match self.content {
            Content::Rows(decoder) => decoder,
            Content::Stored(grid) => grid,
        };
        Ok(Decoding::new(self.facts, decoder))
    }

    /// The error for a format that has no place for these cells.
    pub(crate) fn unfit_for(&self, format: impl fmt::Display) -> Error {
        self.facts.locate(Error::new(
            ErrorKind::UnlikeKinds,
            format_args!("{} cannot be written as {format}", self.kind()),
        ))
    }
}

impl From<Raster> for Page<'_> {
    fn from(raster: Raster) -> Self {
        let mut facts = Facts::new(raster.kind(), (raster.width(), raster.height()));
        facts.transparent = !raster.is_opaque();
        facts.memory = MemoryLimit::NONE;
        facts.with_rows(raster)
    }
}

impl fmt::Debug for Page<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Page"))
            .field("facts", &self.facts)
            .field("storage", &self.storage())
            .finish()
    }
}
